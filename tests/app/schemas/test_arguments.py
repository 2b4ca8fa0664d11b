import re

import pytest

from app.features.reservations.request import ReservationRequest
from app.schemas.errors import problem_from
from solver import InputError, Log1p, SgdOptions, solve_on_demand, solve_reservation
from tests.solver.scenarios import paper

TERMS = {"reserved": 0, "price": 1}
REQUESTS_NAMES = {*ReservationRequest.model_fields, "auto", "alpha_fair"}


@pytest.mark.parametrize(
    ("call", "argument", "field"),
    [
        (lambda: paper(scale=None), "scale", "utility.scale"),
        (lambda: paper(budget=1), "budget", "budget"),
        (lambda: solve_on_demand(user_count=1, scale=0, **TERMS), "scale", "utility.scale"),
        (lambda: solve_on_demand(scale=1, **TERMS), "snr_db", "users"),
        (lambda: solve_reservation(paper(utility=Log1p()), sgd=SgdOptions()), "sgd", "method"),
    ],
)
def test_python_and_http_each_hear_their_own_names(call, argument, field):
    with pytest.raises(InputError) as refusal:
        call()
    problem = problem_from(refusal.value)
    assert (refusal.value.field, problem.errors[0].field) == (argument, field)
    assert not any(name in str(refusal.value) for name in ("utility.scale", "alpha_fair", "auto"))
    assert not any(name in problem.detail for name in ("`sgd`", "AlphaFair", "snr_db"))
    assert set(re.findall("`(.*?)`", problem.detail)) <= REQUESTS_NAMES
