"""The parts of requests and results that features share, and errors."""
