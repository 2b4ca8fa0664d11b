"""What a plan says of a history that could mislead it."""

from datetime import timedelta

import numpy as np
import pytest

from app.features.plans.wording import hours_of_day
from tests.app.features.plans.histories import (
    MONDAY,
    PRBS,
    demand_plan,
    history,
    plan,
    saying,
    table,
)


def off_at_night(*, with_availability):
    rows = [
        (MONDAY + timedelta(hours=hour), cell, *(("", 0) if is_off else (8, 100)))
        for cell in ("always", "sleeper")
        for hour in range(4 * 24)
        for is_off in [cell == "sleeper" and hour % 24 < 6]
    ]
    header, width = ("time", "cell", "users", "Availability (%)"), 3 + with_availability
    return table(header[:width], [row[:width] for row in rows])


def test_a_cell_that_is_off_reserves_nothing():
    result = plan(off_at_night(with_availability=True))
    always, sleeper = (np.array(cell.schedule) for cell in result.cells)
    assert always.all()
    assert np.array_equal(sleeper, always * (np.arange(24) >= 6))
    assert saying(result.warnings, "switched off: sleeper (00:00-06:00).")
    assert not saying(result.warnings, "never seen")
    assert [cell.off_hours for cell in result.cells] == [[], [*range(6)]]


def test_without_availability_its_hours_are_said_to_be_guessed():
    result = plan(off_at_night(with_availability=False))
    assert saying(result.warnings, "never seen", "guessed", ": sleeper (00:00-06:00).")
    assert [cell.unseen_hours for cell in result.cells] == [[], [*range(6)]]


def test_a_rounded_column_named_as_an_average_is_one():
    rounded = history({"a": [8] * 24}, column="Avg active users")
    assert plan(rounded).counts == "average"
    assert plan(rounded).cells == plan(history({"a": [8] * 24}), counts="average").cells
    assert plan(rounded, counts="snapshot").cells == plan(history({"a": [8] * 24})).cells


@pytest.mark.parametrize(("days", "warns"), [(4, True), (7, False)])
def test_a_history_that_ends_long_before_the_others(days, warns):
    result = demand_plan(history({"a": [5] * 8 * 24, "b": [5] * days * 24}, column=PRBS))
    assert bool(saying(result.warnings, "ends long before", ": b (2025-03-06 23:00).")) == warns
    assert bool(saying(result.warnings, "ends long before")) == warns


def test_a_simpler_scheme_that_clearly_wins_is_named():
    by_day, by_night = [10] * 12 + [50] * 12, [50] * 12 + [10] * 12
    moved = demand_plan(history({"a": by_day * 14 + by_night * 7}, column=PRBS))
    assert saying(moved.warnings, "simpler scheme", "one constant")
    assert not saying(demand_plan(history({"a": by_day * 21}, column=PRBS)).warnings, "simpler")


@pytest.mark.parametrize(
    ("hours", "text"),
    [([], ""), ([0, 1, 23], "23:00-02:00"), ([3, 22, 23], "03:00-04:00, 22:00-24:00")],
)
def test_hours_as_spans(hours, text):
    assert hours_of_day(hours) == text


def test_a_long_period_is_reserved_through_hours_that_are_off():
    result = plan(off_at_night(with_availability=True), period_hours=4, reservation_price=0.3)
    assert [bool(prbs) for prbs in result.cells[1].schedule[0][:8]] == [False] * 4 + [True] * 4
    assert saying(result.warnings, "periods that lie wholly in hours", "sleeper (00:00-06:00)")


def test_users_who_want_little_are_not_said_to_fill_the_cells():
    result = plan(
        history({"a": [2] * 24}),
        utility={},
        budget=1000,
        capacity=100,
        user_mix=[{"share": 1, "demand_bps": 1e5}],
        cell={"radio": {"technology": "lte"}, "cqi_samples": [9]},
    )
    assert np.max(result.cells[0].schedule) == 1
    assert saying(result.warnings, "is enough", "users have all that they want")
