"""The plan job: read the files, and spread the solver's work over the workers."""

from app.features.plans import answer, remarks
from app.features.plans.inputs import blaming_options, prepare
from app.features.plans.options import PlanOptions
from app.features.plans.results import PlanResult
from app.features.plans.spreading import PARTS, spread_over
from app.jobs.contract import JobContext, JobKind
from solver.planning import plan_network

_READ, _PLANNED = 0.15, 0.97


def run_plan(options: PlanOptions, context: JobContext) -> PlanResult:
    inputs = prepare(options, context.file)
    context.progress(_READ)
    with blaming_options():
        plan = plan_network(**inputs.arguments, spread=spread_over(context, _READ, _PLANNED))
    names, read = inputs.files.traffic.cells, inputs.files.report(options)
    if plan.no_backtest:
        read.warnings.append(f"There is no backtest: {plan.no_backtest}.")
    result = PlanResult(
        **dict(read),
        assumptions=list(remarks.assumptions(inputs)),
        scale=plan.scale,
        period_hours=options.period_hours,
        cells=answer.cells_of(plan, names),
        totals=answer.totals_of(plan),
        backtest=plan.backtest and answer.backtest_of(plan.backtest, names),
    )
    result.warnings += remarks.warnings(inputs, options, result)
    return result


PLAN = JobKind("plan", PlanOptions, PlanResult, run_plan, parts=PARTS)
