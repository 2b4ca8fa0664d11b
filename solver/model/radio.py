"""Rate models: what one sub-channel carries for a user.

Another model with steady rates is a subclass of `Radio` with its own `bps_per_hz_at_cqi`.
Water-filling then schedules it, and nothing above needs to know.
"""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import Floats, check_range
from solver.model.errors import InputError

MAX_CQI = 15
MAX_LAYERS = 8
MAX_OVERHEAD = 0.9
MIN_DOWNLINK_SHARE = 0.01

Technology = Literal["nr", "lte"]
CqiTable = Literal["64qam", "256qam"]

# For CQI 1 to 15, bits a symbol and the code rate times 1024: 3GPP TS 38.214, tables 5.2.2.1-2
# and -3. LTE has the same in TS 36.213, tables 7.2.3-1 and -2.
_MODULATION_AND_CODING = {
    "64qam": (
        (2, 78), (2, 120), (2, 193), (2, 308), (2, 449), (2, 602), (4, 378), (4, 490),
        (4, 616), (6, 466), (6, 567), (6, 666), (6, 772), (6, 873), (6, 948),
    ),
    "256qam": (
        (2, 78), (2, 193), (2, 449), (4, 378), (4, 490), (4, 616), (6, 466), (6, 567),
        (6, 666), (6, 772), (6, 873), (8, 711), (8, 797), (8, 885), (8, 948),
    ),
}  # fmt: skip
# The SNR at which each CQI of the 64QAM table loses one block in ten at the first try:
# `CQI_mapping.table` in LTE_load_parameters.m of TU Wien's LTE link-level simulator.
_LEAST_SNR_DB_64QAM = (
    -6.934, -5.147, -3.18, -1.254, 0.761, 2.70, 4.697, 6.528,
    8.576, 10.37, 12.3, 14.18, 15.89, 17.82, 19.83,
)  # fmt: skip
_USUAL_TABLE: dict[str, CqiTable] = {"nr": "256qam", "lte": "64qam"}
_USUAL_OVERHEAD = {"nr": 0.14, "lte": 0.25}
_SYMBOLS_PER_HZ = 14 / 15  # The cyclic prefix takes the rest.
_CQIS = np.arange(MAX_CQI + 1.0)
_LEAST_CQI = 0.01  # A mean CQI below this is out of range: its rate would overflow a utility.


class RateModel(ABC):
    @abstractmethod
    def bps_per_hz(self, snr_db: Floats) -> Floats:
        """The rate in a slot with this SNR, after the capacity margin."""


class Shannon(RateModel):
    """The paper's radio, equation (1): b = B log2(1 + s g), with Rayleigh fading g ~ Exp(1).

    The scheduler works in nats/s/Hz, and with SNRs as power ratios.
    """

    def bps_per_hz(self, snr_db: Floats) -> Floats:
        return self.nats(power_ratio(snr_db)) / math.log(2)

    @staticmethod
    def nats(snr: Floats) -> Floats:
        """The rate at the faded SNR s g."""
        return np.log1p(snr)

    @staticmethod
    def elasticity(snr: Floats, nats: Floats) -> Floats:
        """d log rate / d log SNR, at an SNR and its rate."""
        return snr / ((1 + snr) * nats)

    @staticmethod
    def gain_for(nats: Floats, inverse_snr: Floats) -> Floats:
        """The fading gain g that gives this rate to a user with mean SNR s."""
        gain = np.expm1(nats)
        gain *= inverse_snr
        return gain

    @staticmethod
    def into_gain_slope(gain: Floats, nats: Floats, inverse_snr: Floats) -> Floats:
        """Overwrite the result of `gain_for` with its derivative by log rate."""
        gain += inverse_snr
        gain *= nats
        return gain


SHANNON = Shannon()


@dataclass(frozen=True, kw_only=True)
class Radio(RateModel):
    """An LTE or NR downlink, scheduled on each user's wideband channel quality indicator (CQI).

    A user gets layers * efficiency(CQI) * 14/15 * (1 - overhead) * downlink_share bit/s/Hz.

    Parameters
    ----------
    technology : {"nr", "lte"}
        Sets the defaults of `cqi_table` and `overhead`.
    cqi_table : {"256qam", "64qam"}, optional
        The 3GPP table that CQIs refer to: by default 256qam for NR and 64qam for LTE.
    layers : float
        Spatial layers of a user who has no number of their own. A mean may be fractional.
    overhead : float, optional
        The share of symbols that carry no data: by default 0.14 for NR and 0.25 for LTE.
    downlink_share : float
        The share of time that is downlink; below 1 for TDD.

    Examples
    --------
    >>> Radio(technology="lte").cqi_at([-8, 0, 25]).tolist()
    [0.0, 4.0, 15.0]
    """

    technology: Technology = "nr"
    cqi_table: CqiTable | None = None
    layers: float = 1
    overhead: float | None = None
    downlink_share: float = 1.0

    def __post_init__(self) -> None:
        if self.technology not in _USUAL_TABLE:
            raise InputError("technology", "It is unknown.", "Give nr or lte.")
        if self.cqi_table not in (None, *_MODULATION_AND_CODING):
            raise InputError("cqi_table", "It is unknown.", "Give 256qam or 64qam.")
        check_range("layers", self.layers, 1, MAX_LAYERS)
        check_range("overhead", self.overhead_share, 0, MAX_OVERHEAD)
        check_range("downlink_share", self.downlink_share, MIN_DOWNLINK_SHARE, 1)

    @property
    def table(self) -> CqiTable:
        """`cqi_table`, or the technology's usual one."""
        return self.cqi_table or _USUAL_TABLE[self.technology]

    @property
    def overhead_share(self) -> float:
        """`overhead`, or the technology's usual one."""
        return _USUAL_OVERHEAD[self.technology] if self.overhead is None else self.overhead

    @property
    def least_snr_db(self) -> Floats:
        """The SNR from which a user reports each of the CQIs 1 to 15."""
        return _least_snr_db(self.table)

    def cqi_at(self, snr_db: ArrayLike) -> Floats:
        """The highest CQI that this SNR supports; 0 is out of range."""
        return self.least_snr_db.searchsorted(np.asarray(snr_db), "right").astype(np.float64)

    def bps_per_hz(self, snr_db: Floats) -> Floats:
        return self.bps_per_hz_at_cqi(self.cqi_at(snr_db))

    def bps_per_hz_at_cqi(self, cqi: ArrayLike, layers: ArrayLike | None = None) -> Floats:
        """Linear between whole CQIs."""
        cqi = np.asarray(cqi, dtype=np.float64)
        efficiency = np.interp(cqi, _CQIS, _efficiency(self.table)) * (cqi >= _LEAST_CQI)
        data_symbols = _SYMBOLS_PER_HZ * (1 - self.overhead_share) * self.downlink_share
        return np.asarray(
            efficiency * np.multiply(self.layers if layers is None else layers, data_symbols)
        )


def power_ratio(decibels: Floats) -> Floats:
    return np.exp(decibels * (math.log(10) / 10))


@cache
def _efficiency(table: CqiTable) -> Floats:
    """Bits a symbol for CQI 0 to 15."""
    return np.array([0, *(bits * rate / 1024 for bits, rate in _MODULATION_AND_CODING[table])])


@cache
def _least_snr_db(table: CqiTable) -> Floats:
    """An efficiency needs the same SNR in either table.

    The three that only 256QAM reaches keep the gap to Shannon's rate that 64QAM's best has.
    """

    def shannon_db(efficiency: Floats) -> Floats:
        return 10 * np.log10(2**efficiency - 1)

    measured, wanted = _efficiency("64qam")[1:], _efficiency(table)[1:]
    beyond_db = (shannon_db(wanted) - shannon_db(measured)[-1]) * (wanted > measured[-1])
    return np.asarray(np.interp(wanted, measured, _LEAST_SNR_DB_64QAM) + beyond_db)
