"""Tests for changes of variance."""
