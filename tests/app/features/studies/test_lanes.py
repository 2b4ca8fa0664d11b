import pytest

from app.features.reservations.examples import EXAMPLES, PAPER_SCENARIO
from app.features.reservations.job import RESERVATION
from app.features.studies.simulation import SIMULATION
from app.features.studies.sweep import SWEEP
from app.jobs.lanes import SHORT_SECONDS

SAMPLED = {"utility": {"alpha": 0.8, "scale": 5}}
LOG1P = {"utility": {"kind": "log1p", "scale": 5}}


@pytest.mark.parametrize("title", EXAMPLES)
def test_every_example_reservation_is_short(title):
    assert RESERVATION.work_seconds(RESERVATION.request(**EXAMPLES[title])) <= SHORT_SECONDS


@pytest.mark.parametrize(
    ("kind", "changes", "is_long"),
    [
        (RESERVATION, SAMPLED | {"method": "sgd", "sgd": {"iterations": 100_000}}, True),
        (RESERVATION, SAMPLED | {"method": "sgd", "sgd": {"tolerance": 5e-4}}, True),
        (RESERVATION, LOG1P | {"traffic": {"kind": "poisson", "mean": 100}}, True),
        (SIMULATION, {"slots": 2000, "slot_sessions": 2}, False),
        (SIMULATION, {"slots": 100_000}, True),
        (SIMULATION, {"sessions": 100_000}, True),
        (SWEEP, {"values": [step / 50 for step in range(21)]}, False),
        (SWEEP, LOG1P | {"parameter": "traffic_mean"}, True),
    ],
)
def test_work_is_long_by_its_size(kind, changes, is_long):
    assert (kind.work_seconds(kind.request(**PAPER_SCENARIO | changes)) > SHORT_SECONDS) == is_long
