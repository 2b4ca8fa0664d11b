"""Whether a plan can be made and how much work it is, before any of that work is done."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from solver.model.cell import Cell
from solver.model.utility import PROPORTIONAL_FAIR, Utility
from solver.planning.history import MAX_DAYS
from solver.planning.network import Network
from solver.planning.plan import plan_network
from solver.planning.terms import Terms, distinct
from solver.planning.week import DAY_S
from solver.valuation.sampling import is_tabulated

BUDGET_WORK = 5
# Cells on other terms need other tables, which take as long as planning this many days.
_WORK_OF_TABLES = 500


class _ReadyError(Exception):
    """A plan has passed every check, and asks for its first task to be run."""


def check_network(network: Network, terms: Terms | Sequence[Terms], **options: Any) -> int:
    """Raise at once what `plan_network` refuses with these arguments, or else give its work.

    A unit of work is one day of one cell at one price level, and about 0.1 ms.
    """

    def stop(*_: object) -> NoReturn:
        raise _ReadyError

    network = network.checked()
    with suppress(_ReadyError):
        plan_network(network, terms, **options, spread=stop)

    starts_day = np.diff(network.second // DAY_S, prepend=0) != 0
    starts_day[network.bounds[:-1]] = True
    days = int(np.minimum(np.bincount(network.cell[starts_day]), MAX_DAYS).sum())
    given = [terms] if isinstance(terms, Terms) else distinct(terms)[0]
    other_tables = len(distinct([replace(each, share=1.0) for each in given])[0]) - 1
    price_levels = options["tariff"].chances.shape[-1] if options.get("tariff") else 1
    tries = BUDGET_WORK if options.get("budget") else 1
    radios = [] if options.get("demand") else distinct([each.cell for each in given])[0]
    sampling = sum(_sampling(options.get("utility") or PROPORTIONAL_FAIR, cell) for cell in radios)
    return (days + _WORK_OF_TABLES * other_tables) * price_levels * tries + sampling


def _sampling(utility: Utility, cell: Cell) -> int:
    """Rough work, for sessions of some tens of users."""
    if is_tabulated(utility, cell):
        return 100_000
    if cell.radio is None:
        return 0 if utility == PROPORTIONAL_FAIR else 5_000
    return 0 if cell.population.all_full_buffers else 25_000
