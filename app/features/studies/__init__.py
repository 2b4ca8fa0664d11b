"""Simulations and sweeps: the evidence behind a reservation."""
