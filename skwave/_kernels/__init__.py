"""Compiled loops: C-contiguous arrays in, arrays out."""
