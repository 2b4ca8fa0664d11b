import math

import numpy as np
import pytest

from solver.leasing.budget import fit_budget


def counted(spend_at):
    tries = []
    return lambda scale: tries.append(scale) or spend_at(scale), tries


@pytest.mark.parametrize("power", [0.2, 1, 3])
@pytest.mark.parametrize("guess", [0.5, 4, 60])
def test_a_smooth_spend_is_met_in_few_tries(power, guess):
    spend_at, tries = counted(lambda scale: 8 * scale**power + scale)
    fit = fit_budget(spend_at, 40, guess=guess, tolerance=1e-3)
    assert (fit.verdict, fit.next_spend) == ("binds", None)
    assert 40 * 0.999 <= fit.spend <= 40
    assert len(set(tries)) == len(tries) <= 9


@pytest.mark.parametrize("seed", range(12))
def test_steps_give_the_highest_spend_within_the_budget(seed):
    rng = np.random.default_rng(seed)
    edges = np.exp(np.cumsum(rng.uniform(0.01, 1, 30)) + rng.uniform(-40, 20))
    budget = rng.uniform(1, 29)
    fit = fit_budget(lambda scale: int((edges < scale).sum()), budget, guess=1, centred=True)
    step = math.floor(budget)
    assert (fit.verdict, fit.spend, fit.next_spend) == ("binds", step, step + 1)
    assert fit.scale == pytest.approx(math.sqrt(edges[step - 1] * edges[step]), rel=2e-6)


def test_an_ample_budget_gets_a_modest_scale():
    fit = fit_budget(lambda scale: min(scale, 5000), 9000, guess=1, tolerance=1e-3)
    assert (fit.verdict, fit.spend) == ("ample", 5000)
    assert fit.scale < 5000 * math.e


def test_a_budget_below_the_least_service_says_what_that_costs():
    fit = fit_budget(lambda scale: max(scale, 3), 2, guess=10)
    assert (fit.verdict, fit.spend) == ("too_small", 3)
    assert 1e-3 < fit.scale <= 3


@pytest.mark.parametrize("ceiling", [7, math.inf])
def test_a_ceiling_within_the_budget_takes_one_try(ceiling):
    spend_at, tries = counted(lambda scale: min(scale, 5))
    fit = fit_budget(spend_at, 5, guess=1, ceiling=ceiling)
    assert (fit.verdict, fit.scale, tries) == ("ample", ceiling, [ceiling])
    assert fit_budget(spend_at, 4, guess=100, ceiling=ceiling).scale == pytest.approx(4, rel=1e-6)
