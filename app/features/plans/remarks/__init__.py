"""What a plan's reader should be told: what was assumed, and what to be wary of."""

from app.features.plans.inputs import Inputs
from app.features.plans.remarks.assumptions import assumptions
from app.features.plans.remarks.history import about_history
from app.features.plans.remarks.outcome import about_outcome
from app.features.plans.remarks.terms import about_terms, unknown_cells
from solver.planning import NetworkPlan

__all__ = ["assumptions", "unknown_cells", "warnings"]


def warnings(inputs: Inputs, plan: NetworkPlan) -> list[str]:
    return [
        *about_outcome(inputs, plan),
        *inputs.files.report(inputs.options).warnings,
        *about_terms(inputs),
        *about_history(inputs, plan),
    ]
