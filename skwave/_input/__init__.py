"""From any container to a batch of plain arrays on a time grid."""
