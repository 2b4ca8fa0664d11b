import pytest

from benchmarks.figures import claims
from benchmarks.figures.drawing import draw
from benchmarks.figures.results import compute


@pytest.fixture(scope="module")
def results():
    return compute(stride=4, sgd_steps=1000)


def test_the_claims_hold_except_those_that_the_docs_qualify(results):
    verdicts = claims.verdicts(results)
    assert len(verdicts) == 20
    assert [claim for claim, holds in verdicts.items() if not holds] == [
        "A lower mean price raises the total",
        "A lower mean price lowers the unit cost",
        "It always does so by much (1% of spend)",
        "Other distributions and utilities change nothing",
    ]


def test_a_lower_mean_price_does_as_claimed_once_prices_vary_enough(results):
    # With alpha 0.8 the order of these two totals hangs on a tie between reserving 47 and 48.
    assert results.price[1, 1.2][0].total < results.price[1, 1.3][0].total
    for alpha in 1, 0.8:
        cheap, dear = results.price[alpha, 1.2], results.price[alpha, 1.3]
        assert cheap[0].cost_per_subchannel > dear[0].cost_per_subchannel
        assert cheap[-1].total > dear[-1].total
        assert cheap[-1].cost_per_subchannel < dear[-1].cost_per_subchannel


def test_every_figure_is_drawn(results, tmp_path):
    paths = list(draw(results, tmp_path))
    assert len(paths) == 5
    assert all(path.read_bytes().startswith(b"\x89PNG") for path in paths)
