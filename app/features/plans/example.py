"""A generated traffic export: no real network is behind it.

`python -m app.features.plans.example > examples/traffic.csv` writes the copy in the repository.
"""

import math
import random
import sys
from datetime import datetime, timedelta
from functools import cache
from statistics import NormalDist

_FIRST_MONDAY = datetime(2025, 3, 3)
_DAYS = 21

# Each cell's quiet load, its peaks as (hour, width in hours, users), and their weekend share.
_CELLS = {
    "generated-offices": (0.6, [(10.5, 1.8, 13), (15, 2.0, 12)], 0.2),
    "generated-station": (0.8, [(8, 1.1, 16), (13, 3.0, 4), (17.5, 1.4, 14)], 0.45),
    "generated-suburb": (1.5, [(12, 4.0, 4), (20.5, 2.2, 11)], 1.25),
}


@cache
def example_history() -> bytes:
    """Hourly average users in three cells for three weeks."""
    # Of the standard library's draws, only random() is promised never to change.
    uniform = random.Random(1).random
    lines = ["time,cell,users"]
    for cell, (quiet, peaks, weekend_share) in _CELLS.items():
        drift = 0.0
        for hour in range(_DAYS * 24):
            time = _FIRST_MONDAY + timedelta(hours=hour)
            busy = sum(
                users * math.exp(-((((time.hour - at + 12) % 24 - 12) / width) ** 2) / 2)
                for at, width, users in peaks
            )
            drift = 0.7 * drift + NormalDist(sigma=0.16).inv_cdf(uniform())
            usual = quiet + busy * (weekend_share if time.weekday() >= 5 else 1)
            lines.append(f"{time:%Y-%m-%d %H:%M},{cell},{usual * math.exp(drift):.2f}")
    return "".join(f"{line}\n" for line in lines).encode()


if __name__ == "__main__":
    sys.stdout.buffer.write(example_history())
