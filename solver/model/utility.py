"""What a user's throughput is worth."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from solver.model.arrays import Floats, check_range
from solver.model.cell import Cell
from solver.model.limits import MAX_ALPHA


@dataclass(frozen=True, kw_only=True)
class Utility(ABC):
    """An increasing concave U(r), with r in `rate_unit_bps` (default: sub-channel bandwidth)."""

    rate_unit_bps: float | None = None

    def __post_init__(self) -> None:
        if self.rate_unit_bps is not None:
            check_range("rate_unit_bps", self.rate_unit_bps, 1, 1e12)

    def unit_bps(self, cell: Cell) -> float:
        """The throughput that counts as 1 in this cell."""
        return self.rate_unit_bps or cell.subchannel_bandwidth_hz

    def units_per_nat(self, cell: Cell) -> float:
        return cell.bps_per_nat / self.unit_bps(cell)

    @abstractmethod
    def value(self, rate: Floats) -> Floats:
        """U(r)."""

    @abstractmethod
    def log_slope(self, rate: Floats) -> Floats:
        """log U'(r)."""

    @abstractmethod
    def elasticity(self, rate: Floats) -> Floats:
        """-r U''(r) / U'(r), the local alpha."""

    @abstractmethod
    def rate_at(self, log_slope: Floats) -> Floats:
        """The least r >= 0 at which log U'(r) has fallen to `log_slope`."""


@dataclass(frozen=True)
class AlphaFair(Utility):
    """U(r) = r^(1 - alpha) / (1 - alpha), and ln r for alpha = 1: equation (19).

    Parameters
    ----------
    alpha : float
        0 maximises total throughput, 1 is proportional fairness (32), and more favours weak users.
    rate_unit_bps : float, optional
        The throughput that counts as r = 1; by default the sub-channel's bandwidth B.
    """

    alpha: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        check_range("alpha", self.alpha, 0, MAX_ALPHA)

    def value(self, rate: Floats) -> Floats:
        with np.errstate(divide="ignore"):
            return np.log(rate) if self.alpha == 1 else rate ** (1 - self.alpha) / (1 - self.alpha)

    def log_slope(self, rate: Floats) -> Floats:
        return -self.alpha * np.log(rate)

    def elasticity(self, rate: Floats) -> Floats:
        return np.array([self.alpha])  # Broadcasts, and is quicker to make than a full array.

    def rate_at(self, log_slope: Floats) -> Floats:
        if self.alpha == 0:
            return np.where(log_slope >= 0, 0.0, np.inf)
        with np.errstate(over="ignore"):
            return np.exp(-log_slope / self.alpha)


@dataclass(frozen=True)
class Log1p(Utility):
    """U(r) = ln(1 + r). It fails condition (16), so each n has a policy of its own.

    Parameters
    ----------
    rate_unit_bps : float, optional
        The throughput that counts as r = 1; by default the sub-channel's bandwidth B.
    """

    def value(self, rate: Floats) -> Floats:
        return np.log1p(rate)

    def log_slope(self, rate: Floats) -> Floats:
        return -np.log1p(rate)

    def elasticity(self, rate: Floats) -> Floats:
        return rate / (1 + rate)

    def rate_at(self, log_slope: Floats) -> Floats:
        return np.maximum(np.expm1(-log_slope), 0)


@dataclass(frozen=True)
class Exponential(Utility):
    """U(r) = 1 - exp(-r). It fails condition (16), so each n has a policy of its own.

    Parameters
    ----------
    rate_unit_bps : float, optional
        The throughput that counts as r = 1; by default the sub-channel's bandwidth B.
    """

    def value(self, rate: Floats) -> Floats:
        return -np.expm1(-rate)

    def log_slope(self, rate: Floats) -> Floats:
        return -rate

    def elasticity(self, rate: Floats) -> Floats:
        return rate

    def rate_at(self, log_slope: Floats) -> Floats:
        return np.maximum(-log_slope, 0)


PROPORTIONAL_FAIR = AlphaFair(1.0)
