"""A network's weekly reservation schedules, planned from its own traffic export."""
