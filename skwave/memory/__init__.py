"""Long-memory estimation and the trend test."""
