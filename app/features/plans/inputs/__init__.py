"""A plan's files, read and checked against its options before any planning is done."""

from app.features.plans.inputs.cells import Lease
from app.features.plans.inputs.checking import check_plan, checked_work
from app.features.plans.inputs.files import read_files
from app.features.plans.inputs.preparing import Inputs, blaming_options, prepare

__all__ = [
    "Inputs",
    "Lease",
    "blaming_options",
    "check_plan",
    "checked_work",
    "prepare",
    "read_files",
]
