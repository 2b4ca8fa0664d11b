"""What a supervisor and its worker tell each other over the socket that they share."""

from app.jobs.lanes import LONG, SHORT

STARTED, JOB_ENDED = b"s", b"e"
JOB_ADDED = {SHORT: b"S", LONG: b"L"}
STOP_SECONDS = 3.0
