import pytest

from benchmarks import faults

pytestmark = pytest.mark.drill

REQUESTS = faults.make_requests(variants=1)


@pytest.fixture(scope="module")
def results(client):
    return faults.undisturbed(client, REQUESTS)


@pytest.mark.parametrize("database", ["sqlite", "postgresql"])
def test_no_job_is_lost_or_changed_by_random_kills(database, results):
    outcome = faults.run(database, REQUESTS, results, jobs=len(REQUESTS), kills=4)
    assert outcome.kills.keys() == set(faults.TARGETS)
    assert (outcome.crashed + outcome.taken_over).total() > 0
    assert (outcome.lost, outcome.different) == (0, 0)
