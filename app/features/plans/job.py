"""The plan job: read the files, and spread the solver's work over the workers."""

from app.features.plans.answer import answer
from app.features.plans.inputs import blaming_options, checked_work, prepare
from app.features.plans.options import PlanOptions
from app.features.plans.results import PlanResult
from app.features.plans.spreading import PARTS, spread_over
from app.jobs.contract import JobContext, JobKind
from solver.planning import plan_network

_READ, _PLANNED = 0.15, 0.97


def run_plan(options: PlanOptions, context: JobContext) -> PlanResult:
    inputs = prepare(options, context.file)
    checked_work(inputs)
    context.progress(_READ)
    with blaming_options(options):
        plan = plan_network(**inputs.arguments, spread=spread_over(context, _READ, _PLANNED))
    return answer(inputs, plan)


PLAN = JobKind("plan", PlanOptions, PlanResult, run_plan, parts=PARTS)
