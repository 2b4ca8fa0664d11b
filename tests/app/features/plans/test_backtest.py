from datetime import timedelta

import numpy as np
import pytest

from benchmarks.cellular import Traffic
from benchmarks.pooling import shares
from tests.app.features.plans.histories import MONDAY, daily_counts, history, plan, price_history
from tests.support.paths import SHARED

CAMPUS = SHARED / "data" / "campus-users.csv"
PRICES = [0.7, 1.3, 2.1]
PRICE_DISTRIBUTION = {"kind": "empirical", "samples": PRICES}


def session(users, price, reserved, capacity, max_on_demand):
    """Spend and surplus, less a term in `users` alone, by trying every purchase."""
    bought = np.arange(min(capacity - reserved, max_on_demand) + 1)
    utility = users * np.log(np.maximum(reserved + bought, 1e-300))
    spend = reserved + price * bought
    best = np.argmax(5 * utility - spend)
    return spend[best], 5 * utility[best] - spend[best]


def session_table(capacity, max_on_demand):
    """[users, price, reserved, spend or surplus]."""
    return np.array(
        [
            [
                [session(k, c, n, capacity, max_on_demand) for n in range(capacity + 1)]
                for c in PRICES
            ]
            for k in range(25)
        ]
    )


@pytest.mark.parametrize("paired", [False, True])
@pytest.mark.parametrize(("capacity", "max_on_demand"), [(180, None), (30, None), (50, 6)])
def test_every_scheme_against_a_brute_force_replay(paired, capacity, max_on_demand):
    cells = {"a": daily_counts(1, 9, per_hour=2), "b": daily_counts(2, 9, per_hour=2, peak=3)}
    price_index = np.random.default_rng(3).integers(3, size=9 * 48)
    backtest = plan(
        history(cells, minutes=30),
        prices=price_history(np.take(PRICES, price_index), minutes=30) if paired else None,
        on_demand_price=PRICE_DISTRIBUTION,
        capacity=capacity,
        max_on_demand=max_on_demand,
        holdout_days=2,
    ).backtest
    table = session_table(capacity, max_on_demand or capacity)

    total = {}
    for scored, counts in zip(backtest.cells, cells.values(), strict=True):
        users = counts.astype(int)
        samples = table[users, price_index] if paired else table[users].mean(axis=1)
        earlier, later = np.split(samples.reshape(-1, 2, capacity + 1, 2).mean(axis=1), [7 * 24])
        reservations = {
            "on_demand_only": 0,
            "plan": np.ravel(scored.schedule)[:48],
            "flat": earlier[..., 1].sum(axis=0).argmax(),
            "hindsight": later[..., 1].argmax(axis=1),
        }
        for name, reserved in reservations.items():
            spend, surplus = later[np.arange(48), reserved].mean(axis=0)
            gain = surplus - later[:, 0, 1].mean()
            score = getattr(scored, name)
            assert (score.spend, score.gain) == pytest.approx((spend, gain), rel=1e-9, abs=1e-9)
            total[name] = total.get(name, 0) + np.array([spend, gain])
    for name, (spend, gain) in total.items():
        score = getattr(backtest, name)
        assert (score.spend, score.share_captured) == pytest.approx(
            (spend, gain / total["hindsight"][1]), rel=1e-9, abs=1e-9
        )
    assert (backtest.start, backtest.hours) == ("2025-03-10T00:00:00", 48)


def test_reservation_only_against_theory():
    dear = {"kind": "constant", "value": 2}
    backtest = plan(history({"a": [4] * 48 + [10] * 24}), on_demand_price=dear).backtest
    # Five sub-channels a user: 20 were reserved, where hindsight reserves 50.
    assert backtest.reservation_only.spend == pytest.approx(20)
    shortfall = backtest.hindsight.surplus - backtest.reservation_only.surplus
    assert shortfall == pytest.approx(50 * np.log(50 / 20) - 30)


@pytest.mark.parametrize(
    "options", [{}, {"utility": {"alpha": 0.8, "scale": 5}}, {"utility": {}, "budget": 40}]
)
def test_nothing_from_the_held_out_days_reaches_the_scored_plan(options):
    cells = {"a": daily_counts(1, 8), "b": daily_counts(2, 8, peak=3)}
    prices = np.random.default_rng(0).choice(PRICES, 8 * 24)
    before = plan(history(cells), price_history(prices), holdout_days=2, **options)

    for counts in cells.values():
        counts[-48:] = counts[-48:][::-1] * 1.5 + 0.25
    cells["a new cell"] = [np.nan] * 6 * 24 + [9] * 48
    prices[-48:] = 3
    after = plan(history(cells), price_history(prices), holdout_days=2, **options)

    assert after.backtest.scale == before.backtest.scale
    for one, other in zip(before.backtest.cells, after.backtest.cells, strict=True):
        assert one.schedule == other.schedule
        assert one.flat.reserved == other.flat.reserved
        assert one.reservation_only.reserved == other.reservation_only.reserved
    assert after.cells[0].schedule != before.cells[0].schedule
    assert any("leaves out" in text and "a new cell" in text for text in after.warnings)


def test_the_scored_plan_is_the_plan_of_the_earlier_days_and_the_returned_one_of_all():
    counts = daily_counts(1, 10)
    result = plan(history({"a": counts}), holdout_days=3)
    earlier = plan(history({"a": counts[: 7 * 24]}), holdout_days=0)
    assert result.backtest.cells[0].schedule == earlier.cells[0].schedule
    assert result.cells == plan(history({"a": counts}), holdout_days=0).cells


@pytest.mark.skipif(not CAMPUS.exists(), reason="the real files are not in ../shared")
def test_campus_captures_55_percent():
    backtest = plan(CAMPUS.read_bytes(), holdout_days=7).backtest
    assert backtest.plan.share_captured >= 0.55


@pytest.mark.parametrize(
    ("traffic", "holdout_days"),
    [
        (Traffic(cells=12, days=5), 1),
        (Traffic(cells=12, days=7), 2),
        (Traffic(cells=12, days=10, snapshots=True, missing_share=0.2, late_share=0.3), 3),
    ],
)
def test_short_cellular_histories_against_the_simple_poolings(traffic, holdout_days):
    captured, reported = shares(traffic, holdout_days)
    assert captured["plan"] == max(captured.values())
    assert reported == pytest.approx(captured["plan"], abs=1e-3)


def test_a_plan_that_lost_money_says_so():
    result = plan(history({"a": [9] * 48 + [1] * 24}))
    assert result.backtest.plan.share_captured < 0
    assert any("worse than reserving nothing" in text for text in result.warnings)


def test_with_nothing_on_demand_the_baseline_is_null_and_nobody_starves():
    result = plan(history({"a": daily_counts(1, 6)}), max_on_demand=0)
    assert result.backtest.on_demand_only.surplus is result.backtest.plan.share_captured is None
    assert result.backtest.plan.surplus == pytest.approx(result.backtest.reservation_only.surplus)
    assert np.min(result.cells[0].schedule) >= 1


@pytest.mark.parametrize(
    ("cells", "prices", "reason"),
    [
        ({"a": [3] * 48}, None, "three dates"),
        ({"a": [3] * 48, "b": [np.nan] * 48 + [3] * 24}, None, "no cell has samples both"),
        ({"a": [3] * 72}, price_history([1.2] * 24, start=MONDAY + timedelta(days=2)), "prices"),
    ],
)
def test_a_missing_backtest_is_explained(cells, prices, reason):
    result = plan(history(cells), prices)
    assert result.backtest is None
    assert any("no backtest" in text and reason in text for text in result.warnings)
