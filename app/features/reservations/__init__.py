"""Reserving sub-channels for a period."""
