"""Checks of arguments, limits, warnings, seeds and shared docstrings."""
