"""The Sublease service."""
