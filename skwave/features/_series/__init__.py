"""The features of series."""
