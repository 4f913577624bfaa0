"""Several series or fields together: their covariances by level, and what follows from those."""
