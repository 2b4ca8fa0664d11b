"""Probes and monitoring."""
