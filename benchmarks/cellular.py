"""Generated hourly traffic of a cellular network, and its export as CSV."""

from dataclasses import dataclass

import numpy as np

_A_MONDAY = np.datetime64("2025-03-03T00:00")


@dataclass(frozen=True, kw_only=True)
class Traffic:
    """Each cell is a mix of homes and offices, with noise that persists for hours and days."""

    cells: int = 40
    days: int = 28
    first_weekday: int = 0
    typical_peak: float = 12.0
    hourly_noise: float = 0.2
    daily_noise: float = 0.1
    weekend_effect: float = 0.5
    snapshots: bool = False
    missing_share: float = 0.0
    late_share: float = 0.0
    seed: int = 0

    @property
    def hours(self):
        """Hours since a Monday's midnight."""
        return 24 * self.first_weekday + np.arange(24 * self.days)

    def users(self):
        """[cell, hour], with NaN where the export has no row."""
        rng = np.random.default_rng(self.seed)
        column = (self.cells, 1)
        weekend = self.weekend_effect * (self.hours // 24 % 7 >= 5)

        def peak(hour, width):
            apart = (self.hours - rng.normal(hour, 0.8, column) + 12) % 24 - 12
            return np.exp(-((apart / width) ** 2) / 2)

        homes = (0.12 + 0.45 * peak(12, 4) + peak(20.5, 2.5)) * (1 + 0.15 * weekend)
        offices = (0.05 + peak(10.5, 2) + peak(15, 2.2)) * (1 - 0.7 * weekend)
        mix = rng.beta(0.8, 1.2, column)
        usual = rng.lognormal(0, 0.7, column) * ((1 - mix) * homes + mix * offices)

        hourly = rng.normal(size=usual.shape)
        for hour in range(1, hourly.shape[1]):
            hourly[:, hour] = 0.6 * hourly[:, hour - 1] + 0.8 * hourly[:, hour]
        shock, step = rng.normal(size=(2, self.cells, self.days))
        daily = (shock + 0.4 * step.cumsum(axis=1)).repeat(24, axis=1)
        noise = self.hourly_noise * hourly + self.daily_noise * daily
        mean = self.typical_peak * usual * np.exp(noise)

        users = rng.poisson(mean).astype(float) if self.snapshots else mean.round(2)
        gaps = rng.random((self.cells, 4 * self.days)) < self.missing_share
        users[gaps.repeat(6, axis=1)] = np.nan
        first = rng.integers(24 * self.days, size=column) * (rng.random(column) < self.late_share)
        users[np.arange(24 * self.days) < first] = np.nan
        return users

    def csv(self, users=None):
        users = self.users() if users is None else users
        times = np.datetime_as_string(_A_MONDAY + self.hours.astype("timedelta64[h]")).tolist()
        blocks = (
            "".join(
                f"{time},cell-{cell:05},{count:g}\n"
                for time, count in zip(times, row.tolist(), strict=True)
                if count >= 0
            ).encode()
            for cell, row in enumerate(users)
        )
        return b"".join([b"time,cell,users\n", *blocks])
