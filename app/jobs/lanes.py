"""The queues. Each has slots of its own on every worker, so that none can starve another."""

SHORT = "short"
LONG = "long"
# The parts that long jobs spread. Were they to share their parents' slots, waiting parents
# could hold them all.
PARTS = "parts"

# The most work, on one core, that counts as short.
SHORT_SECONDS = 2.0
# For a job whose work nobody has estimated, such as one of format 1.
GUESSED_SECONDS = {SHORT: 0.5, LONG: 10.0}
