"""From written dates and times to the clock of the schedule."""
