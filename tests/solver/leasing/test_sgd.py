import json

import pytest

from solver import (
    ConstantPrice,
    ConstantTraffic,
    ConvergenceError,
    InputError,
    Log1p,
    LognormalPrice,
    PoissonTraffic,
    SgdOptions,
    SupplyLimits,
    UniformPrice,
    UniformTraffic,
    solve_reservation,
)
from tests.solver.scenarios import paper


@pytest.mark.parametrize("alpha", [0.8, 1, 2])
def test_default_sgd_is_within_one_percent_of_auto_in_any_currency(alpha):
    auto = solve_reservation(paper(alpha))
    plain = solve_reservation(paper(alpha), sgd=SgdOptions())
    assert plain.reserved == auto.reserved
    assert plain.reserved_continuous == pytest.approx(auto.reserved_continuous, rel=0.01)

    few = [paper(alpha, money, traffic=UniformTraffic(0, 2)) for money in (1, 0.01, 1e3)]
    found = [solve_reservation(each, sgd=SgdOptions(tolerance=0.02)) for each in few]
    optima = [each.reserved_continuous for each in found]
    assert optima == pytest.approx([optima[0]] * 3, rel=1e-9)


@pytest.mark.parametrize(
    "changes",
    [
        {"traffic": PoissonTraffic(200)},
        {"traffic": PoissonTraffic(1.5), "on_demand_price": LognormalPrice(2, 1)},
        {"traffic": ConstantTraffic(4), "on_demand_price": ConstantPrice(1.2)},
        {"traffic": ConstantTraffic(0)},
        {"on_demand_price": UniformPrice(0.9, 1.2)},
        {"on_demand_price": UniformPrice(0.9, 1.25)},
        {"on_demand_price": LognormalPrice(50, 100)},
        {"scale": 0.02},
        {"limits": SupplyLimits(capacity=20)},
        {"limits": SupplyLimits(max_on_demand=0)},
        {"limits": SupplyLimits(capacity=45, max_on_demand=15)},
        {"held": 30},
    ],
    ids=str,
)
def test_sgd_finds_the_exact_optimum_of_awkward_cases(changes):
    exact = solve_reservation(paper(**changes))
    found = solve_reservation(paper(**changes), sgd=SgdOptions())
    assert found.reserved_continuous == pytest.approx(exact.reserved_continuous, rel=0.01, abs=0.01)


@pytest.mark.parametrize("start", [0, 10_000])
def test_the_start_does_not_matter(start):
    found = solve_reservation(paper(), sgd=SgdOptions(start=start))
    assert found.descent.trace[0].reserved == start
    assert found.reserved_continuous == pytest.approx(25, rel=0.01)


def test_literal_step_against_a_plain_loop():
    reserved, iterates = 3.0, []
    for step in range(1, 501):
        iterates.append(reserved)
        reserved += (min(1.5, 5 * 4 / reserved) - 1) / step**0.5
    scenario = paper(traffic=ConstantTraffic(4), on_demand_price=ConstantPrice(1.5))
    found = solve_reservation(scenario, sgd=SgdOptions(step="paper", start=3, iterations=500))
    assert found.reserved_continuous == pytest.approx(sum(iterates) / 500, rel=1e-12)
    for point in found.descent.trace:
        assert point.reserved == pytest.approx(iterates[point.iteration - 1])
        assert point.average == pytest.approx(sum(iterates[: point.iteration]) / point.iteration)
    assert not found.descent.converged
    assert found.confidence_interval[1] == pytest.approx(20)


def test_a_run_that_cannot_reach_its_tolerance_is_an_error(monkeypatch):
    monkeypatch.setattr("solver.leasing.sgd._MAX_LEGS", 10)
    with pytest.raises(ConvergenceError, match="tolerance"):
        solve_reservation(paper(), sgd=SgdOptions(start=10**6, tolerance=1e-4))


def test_a_tolerance_that_no_sample_can_show_is_an_error_before_any_step(monkeypatch):
    monkeypatch.setattr("solver.leasing.sgd.MAX_EFFORT", 1)
    scenario, legs = paper(2, traffic=ConstantTraffic(3), scale=1e4), []
    with pytest.raises(ConvergenceError, match="tolerance"):
        solve_reservation(scenario, sgd=SgdOptions(tolerance=1e-4), checkpoint=legs.append)
    assert not legs


def test_resuming_from_stored_legs_gives_the_same_result():
    scenario, stored, fractions = paper(0.8, traffic=UniformTraffic(0, 3)), [], []

    def record(compute):
        stored.append(json.dumps(leg := compute()))
        return leg

    first = solve_reservation(
        scenario, sgd=SgdOptions(), checkpoint=record, progress=fractions.append
    )
    replay = stored[:5]
    resumed = solve_reservation(
        scenario,
        sgd=SgdOptions(),
        checkpoint=lambda compute: json.loads(replay.pop(0)) if replay else compute(),
    )
    assert len(stored) > 5
    assert not replay
    assert resumed == first
    assert fractions == sorted(fractions)
    assert fractions[-1] == pytest.approx(1)


def test_other_utilities_are_refused_by_name():
    with pytest.raises(InputError, match="SGD does not support a utility"):
        solve_reservation(paper(utility=Log1p()), sgd=SgdOptions())


@pytest.mark.parametrize("users", [1, 8])
def test_where_reserving_only_breaks_even_nothing_is_reserved(users):
    level = paper(1, traffic=ConstantTraffic(users), on_demand_price=ConstantPrice(1))
    best = solve_reservation(level, sgd=SgdOptions())
    assert (best.reserved, best.confidence_interval, best.descent.converged) == (0, (0, 0), True)
