"""The question that a reservation answers."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from solver.model.arrays import check_range
from solver.model.cell import Cell
from solver.model.errors import InputError
from solver.model.limits import (
    MAX_PRICE,
    NO_LIMITS,
    SupplyLimits,
    check_price,
    check_scale,
    unbounded,
)
from solver.model.observations import Observations
from solver.model.prices import Price
from solver.model.traffic import Traffic
from solver.model.utility import PROPORTIONAL_FAIR, AlphaFair, Utility
from solver.valuation.sampling import check_sampling


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """One cell over one reservation period. Money is per sub-channel and per session.

    Give `traffic` (K) and `on_demand_price` (c_s), or `observations` of both. Give `scale` (u_g),
    or the expected spend per session as `budget`. `reservation_price` is c_r; it is not charged
    for the `held` sub-channels, which are already paid for.
    """

    reservation_price: float
    traffic: Traffic | None = None
    on_demand_price: Price | None = None
    observations: Observations | None = None
    scale: float | None = None
    budget: float | None = None
    utility: Utility = PROPORTIONAL_FAIR
    cell: Cell = field(default_factory=Cell)
    limits: SupplyLimits = NO_LIMITS
    held: int = 0

    def __post_init__(self) -> None:
        check_price("reservation_price", self.reservation_price)
        self.limits.check_reservation("held", self.held)
        self._check_laws()
        check_scale_or_budget(self.scale, self.budget)
        self._check_bounded()
        check_sampling(int(self.traffic_distribution.counts[-1]), self.utility, self.cell)

    @property
    def traffic_distribution(self) -> Traffic:
        """The law of the user count, however it was given."""
        law = self.observations.traffic if self.observations else self.traffic
        assert law is not None
        return law

    load = traffic_distribution  # The released name.

    @property
    def price(self) -> Price:
        """The law of the on-demand price, however it was given."""
        law = self.observations.price if self.observations else self.on_demand_price
        assert law is not None
        return law

    @property
    def alpha(self) -> float | None:
        return self.utility.alpha if isinstance(self.utility, AlphaFair) else None

    def check_candidates(self, reservations: Sequence[int]) -> None:
        for index, reserved in enumerate(reservations):
            self.limits.check_reservation(f"evaluate[{index}]", reserved)
            if reserved < self.held:
                raise InputError(
                    f"evaluate[{index}]",
                    f"{reserved} is fewer than the {self.held} sub-channels already held.",
                    "Give totals that include what is held.",
                )

    def _check_laws(self) -> None:
        remedy = "Give traffic and on_demand_price, or observations alone."
        for name, law in ("traffic", self.traffic), ("on_demand_price", self.on_demand_price):
            if law is None and self.observations is None:
                raise InputError(name, "It is missing.", remedy)
            if law is not None and self.observations is not None:
                raise InputError("observations", f"They cannot be combined with {name}.", remedy)

    def _check_bounded(self) -> None:
        if self.reservation_price == 0 and self.limits.capacity is None:
            raise unbounded("reservation_price", "reserving is free", "capacity")
        if self.limits.unlimited and self.alpha == 0:
            reason = "with alpha 0 every sub-channel is worth as much as the first"
            raise unbounded("utility.alpha", reason, "capacity")
        if self.limits.unlimited and self.price.knots[0] == 0:
            source = "observations" if self.observations else "on_demand_price"
            raise unbounded(source, "the price can be zero")


def check_scale_or_budget(scale: float | None, budget: float | None) -> None:
    remedy = "Give either utility.scale or budget."
    if scale is not None and budget is not None:
        raise InputError("budget", "A budget sets the scale, and a scale is given.", remedy)
    if scale is not None:
        check_scale(scale)
    elif budget is not None:
        check_range("budget", budget, 1 / MAX_PRICE, MAX_PRICE)
    else:
        raise InputError("utility.scale", "Nothing says what utility is worth.", remedy)
