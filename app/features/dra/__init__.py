"""Scheduling sub-channels among users."""
