"""What section VI says, as conditions on the results."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from itertools import pairwise

import numpy as np

from app.features.studies.sweep_result import SweepPoint
from benchmarks.figures.results import ALPHAS, Curves, Descents, Results

Measure = Callable[[SweepPoint], float]


def reserved(point: SweepPoint) -> float:
    """The paper's reservation is a real number."""
    return point.reserved_continuous


def on_demand(point: SweepPoint) -> float:
    return point.on_demand


def total(point: SweepPoint) -> float:
    return point.total


def unit_cost(point: SweepPoint) -> float:
    return point.cost_per_subchannel


def lead_over_reservation_only(point: SweepPoint) -> float:
    return point.surplus - point.reservation_only_surplus


def lead_over_on_demand_only(point: SweepPoint) -> float:
    return point.surplus - point.on_demand_only_surplus


def verdicts(results: Results) -> dict[str, bool]:
    """Whether each claim holds on every curve, at every point."""
    price, traffic = list(results.price.values()), list(results.traffic.values())
    both = price + traffic
    # Reserving one whole sub-channel fewer can take a fraction of one off the total.
    tenths = [[p for p in curve if p.value == round(p.value, 1)] for curve in price]
    points = [point for curve in both for point in curve]
    dearer = partial(_change_with_mean, results.price)
    busier = partial(_change_with_mean, results.traffic)
    return {
        "SGD approaches the optimum": all(map(_approaches, results.sgd.values())),
        "Price variation lowers the reservation": _falls(price, reserved),
        "Price variation raises the on-demand request": _rises(price, on_demand),
        "A higher mean price raises the reservation": all(dearer(reserved) > 0),
        "A higher mean price lowers the on-demand request": all(dearer(on_demand) < 0),
        "Price variation raises the total": _rises(tenths, total),
        "Price variation lowers the unit cost": _falls(tenths, unit_cost),
        "A lower mean price raises the total": all(dearer(total) < 0),
        "A lower mean price lowers the unit cost": all(dearer(unit_cost) > 0),
        "Traffic variation lowers the reservation": _falls(traffic, reserved),
        "Traffic variation raises the on-demand request": _rises(traffic, on_demand),
        "More traffic raises the reservation": all(busier(reserved) > 0),
        "More traffic raises the on-demand request": all(busier(on_demand) > 0),
        "Reservation-only ignores price variation": all(
            math.isclose(
                point.reservation_only_surplus, curve[0].reservation_only_surplus, rel_tol=1e-12
            )
            for curve in price
            for point in curve
        ),
        "Two-stage beats reservation-only": min(map(lead_over_reservation_only, points)) > 0,
        "It always does so by much (1% of spend)": all(
            lead_over_reservation_only(point) > 0.01 * point.cost for point in points
        ),
        "That lead grows with variation": _rises(both, lead_over_reservation_only),
        "Two-stage beats on-demand-only": min(map(lead_over_on_demand_only, points)) > 0,
        "That lead shrinks with variation": _falls(both, lead_over_on_demand_only),
        "Other distributions and utilities change nothing": _falls(
            [results.other_traffic], reserved
        ),
    }


def _approaches(run: Descents) -> bool:
    """Each tenfold of the paper's steps comes nearer, and the adaptive step ends within 1%."""
    by_digits = {len(str(point.iteration - 1)): point.average for point in run.paper.trace}
    gaps = [abs(average - run.optimum) for average in by_digits.values()]
    nearer = all(later < earlier for earlier, later in pairwise(gaps))
    return nearer and abs(run.adaptive.reserved_continuous / run.optimum - 1) < 0.01


def _rises(curves: Iterable[list[SweepPoint]], measure: Measure) -> bool:
    return all(measure(a) < measure(b) for curve in curves for a, b in pairwise(curve))


def _falls(curves: Iterable[list[SweepPoint]], measure: Measure) -> bool:
    return _rises((curve[::-1] for curve in curves), measure)


def _change_with_mean(curves: Curves, measure: Measure) -> np.ndarray:
    """From the lower mean to the higher, at equal variation, for every alpha."""
    changes = []
    for alpha in ALPHAS:
        lower, higher = (curves[key] for key in sorted(curves) if key[0] == alpha)
        cvs, before = [point.value for point in lower], [measure(point) for point in lower]
        changes += [measure(point) - np.interp(point.value, cvs, before) for point in higher]
    return np.array(changes)
