"""Fit a process of a given form: likelihoods, wavelet moments and profiles."""
