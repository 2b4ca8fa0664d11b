"""Jobs and workers in the database."""
