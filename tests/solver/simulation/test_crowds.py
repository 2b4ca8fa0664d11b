import numpy as np
import pytest

from solver import AlphaFair, Cell, Exponential, Log1p, Radio, UserClass, solve_policy
from solver.scheduling.user_sets import FadingSets, user_sets_at
from solver.simulation.crowds import best_total

UTILITIES = [AlphaFair(0), AlphaFair(0.5), AlphaFair(1), AlphaFair(10), Log1p(), Exponential()]


@pytest.mark.parametrize("utility", UTILITIES, ids=repr)
def test_the_purchase_against_brute_force(utility):
    rng = np.random.default_rng(1)
    snr_db, totals = rng.uniform(-6, 12, 3), np.arange(15)
    utilities = np.array(
        [solve_policy(snr_db, subchannels=n, utility=utility).total_utility for n in totals]
    )
    # From dearer than any sub-channel to cheaper than all, with a price between each two.
    gains = np.diff(utilities)[1:]
    prices = np.concatenate([[gains[0] * 1e4], gains * 1.03, gains * 0.97, [0]])
    sets = FadingSets(np.tile(snr_db, (prices.size, 1)), utility, Cell())
    for fewest, most in (0, 14), (4, 9), (6, 6):
        surplus = (utilities - prices[:, None] * totals)[:, fewest : most + 1]
        best = best_total(sets, prices, fewest, most)
        assert best.tolist() == (fewest + surplus.argmax(axis=1)).tolist()


def test_large_purchases_against_theory():
    demands = np.array([1e3, 1e5])
    sets = FadingSets(np.zeros((2, 4)), AlphaFair(1), Cell())
    assert best_total(sets, 4 / demands, 0, 10**15).tolist() == demands.tolist()


@pytest.mark.parametrize("utility", UTILITIES, ids=repr)
@pytest.mark.parametrize("heavy_bps", [2e6, None])
def test_the_purchase_on_a_real_radio_against_brute_force(utility, heavy_bps):
    mix = (UserClass(0.5, 1e5), UserClass(0.5, heavy_bps))
    cell = Cell(radio=Radio(), cqi_samples=(0, 3, 11), user_mix=mix)
    rng = np.random.default_rng(2)
    quantile, totals = rng.random((12, 4)), np.arange(21)
    prices = np.append(0, 10 ** rng.uniform(-1.5, 1, 11))
    best = best_total(user_sets_at(quantile, utility, cell), prices, 0, 20)
    for kind, price, total in zip(cell.population.kind_at(quantile), prices, best, strict=True):
        users = {"cqi": cell.population.cqi[kind], "demand_bps": cell.population.demand_bps[kind]}
        utilities = [
            solve_policy(**users, subchannels=n, utility=utility, cell=cell).total_utility
            for n in totals
        ]
        assert total == (utilities - price * totals).argmax()
