"""The cell: where users are, and the mean SNR that they see there."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import Floats, check_range, checked_array
from solver.model.errors import InputError
from solver.model.limits import MAX_SNR_DB, MIN_SNR_DB


@dataclass(frozen=True, kw_only=True)
class Cell:
    """A disc of uniformly placed users or, with `snr_db_samples`, a measured population.

    The defaults are the paper's. Every SNR that goes in or comes out is before the capacity
    margin (Gamma); only rates are after it.

    >>> Cell().snr_db_at([1000, 100]).round(1).tolist()
    [-6.0, 30.7]
    """

    radius_m: float = 1000.0
    path_loss_exponent: float = 3.67
    edge_snr_db: float = -6.0
    min_distance_m: float = 10.0
    capacity_margin_db: float = 0.0
    subchannel_bandwidth_hz: float = 180_000.0
    snr_db_samples: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        check_range("radius_m", self.radius_m, 1e-3, 1e7)
        check_range("path_loss_exponent", self.path_loss_exponent, 0, 10)
        check_range("edge_snr_db", self.edge_snr_db, MIN_SNR_DB, MAX_SNR_DB)
        check_range("min_distance_m", self.min_distance_m, 1e-3, self.radius_m)
        check_range("capacity_margin_db", self.capacity_margin_db, 0, 30)
        check_range("subchannel_bandwidth_hz", self.subchannel_bandwidth_hz, 1, 1e10)
        if self.snr_db_samples is not None and not self._sorted_samples.size:
            raise InputError("snr_db_samples", "The list is empty.", "Give at least one SNR.")

    @cached_property
    def _sorted_samples(self) -> Floats:
        samples = () if self.snr_db_samples is None else self.snr_db_samples
        return np.sort(checked_array("snr_db_samples", samples, MIN_SNR_DB, MAX_SNR_DB))

    def snr_db_at(self, distance_m: ArrayLike) -> Floats:
        relative = np.maximum(distance_m, self.min_distance_m) / self.radius_m
        return np.asarray(self.edge_snr_db - 10 * self.path_loss_exponent * np.log10(relative))

    def snr_db_quantile(self, quantile: Floats) -> Floats:
        """The SNR that this share of users falls below; uniform input gives random users."""
        if self.snr_db_samples is None:
            return self.snr_db_at(self.radius_m * np.sqrt(1 - quantile))
        samples = self._sorted_samples
        return samples[np.minimum(quantile * samples.size, samples.size - 1).astype(np.intp)]

    def check_population(self) -> None:
        """Refuse a geometry that would drop users at SNRs out of the solver's range."""
        best = float(self.snr_db_quantile(np.ones(1))[0])
        if best > MAX_SNR_DB:
            raise InputError(
                "cell.min_distance_m",
                f"The nearest users would see {best:.0f} dB, above {MAX_SNR_DB:g} dB.",
                "Raise min_distance_m, or lower the edge SNR.",
            )

    def effective_snr(self, snr_db: Floats) -> Floats:
        """The power ratio s, after the margin, in the rate B log2(1 + s g)."""
        return np.exp((snr_db - self.capacity_margin_db) * (math.log(10) / 10))

    @property
    def bps_per_nat(self) -> float:
        return self.subchannel_bandwidth_hz / math.log(2)


def edge_snr_from_link_budget(
    *,
    tx_power_dbm: float,
    noise_density_dbm_per_hz: float,
    reference_loss_db: float,
    reference_distance_m: float,
    cell: Cell,
) -> float:
    """P l(D) / (N0 B) in dB, with P the power on one sub-channel and D the cell's radius."""
    check_range("reference_distance_m", reference_distance_m, 1e-3, 1e7)
    decades = math.log10(cell.radius_m / reference_distance_m)
    loss_db = reference_loss_db + 10 * cell.path_loss_exponent * decades
    noise_dbm = noise_density_dbm_per_hz + 10 * math.log10(cell.subchannel_bandwidth_hz)
    return tx_power_dbm - loss_db - noise_dbm
