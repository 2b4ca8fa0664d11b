"""A plan beside its inputs, which know the names of its cells and the units of its money."""

from app.features.plans.inputs import Inputs
from app.features.plans.wording import significant
from solver.planning import CellPlan, NetworkPlan


def named(inputs: Inputs, plan: NetworkPlan) -> list[tuple[str, CellPlan]]:
    return list(zip(inputs.files.traffic.cells, plan.cells, strict=True))


def off_hours(cell: CellPlan) -> list[int]:
    """Hours of the day in which it is regularly off, on some weekday or on all."""
    return sorted({*cell.off.nonzero()[1].tolist()})


def cells_where_current_is(verdict: str, inputs: Inputs, plan: NetworkPlan) -> list[str]:
    """Those that lose most come first."""
    cells = [(name, cell) for name, cell in named(inputs, plan) if cell.current_fit == verdict]
    return [name for name, _ in sorted(cells, key=lambda each: -(each[1].saving_over_current or 0))]


def price_in_words(price: float, inputs: Inputs) -> str:
    options = inputs.options
    amount = f"{significant(price)} {options.currency or ''}".strip()
    return f"{amount} per PRB and {options.price_per}"
