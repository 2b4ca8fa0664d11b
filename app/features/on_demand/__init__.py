"""Buying sub-channels for one session."""
