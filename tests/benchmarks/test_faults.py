import pytest

from benchmarks import faults


@pytest.fixture(scope="module")
def expected(client):
    return faults.undisturbed(client, jobs=6)


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_no_job_is_lost_or_changed_by_random_kills(database, expected):
    outcome = faults.run(database, expected, kills=3)
    assert outcome.kills.total() == 3
    assert (outcome.lost, outcome.different) == (0, 0)
