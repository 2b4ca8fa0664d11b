import pytest

from benchmarks.coverage import SCENARIOS, measure, true_optimum
from solver import SgdOptions, solve_reservation

PEAK, FLAT = SCENARIOS["A peak in 1 session of 10,000"], SCENARIOS["Flat: near break-even"]


@pytest.mark.parametrize(("scenario", "right"), [(PEAK, 25.955), (FLAT, 40 / 7)])
def test_a_rare_peak_and_a_flat_objective_get_the_right_answer(scenario, right):
    found = solve_reservation(scenario, sgd=SgdOptions(), rng=5)
    low, high = found.confidence_interval
    assert true_optimum(scenario) == pytest.approx(right, rel=2e-5)
    assert found.reserved == round(right)
    assert 0.99 * right < low < right < high < 1.01 * right


@pytest.mark.drill
@pytest.mark.parametrize("name", SCENARIOS)
def test_the_interval_covers_the_optimum(name):
    found = measure(SCENARIOS[name], seeds=8)
    assert found.covered >= 7
    assert found.worst_error < 0.01
