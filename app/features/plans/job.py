"""The plan job: read the files, backtest the method, then plan from all the days."""

from threadpoolctl import threadpool_limits

from app.features.plans import remarks
from app.features.plans.backtest import NoBacktestError, run_backtest, total_of
from app.features.plans.fitting import Fit, Runner
from app.features.plans.inputs import Inputs, blaming_options, prepare
from app.features.plans.network import as_week
from app.features.plans.options import PlanOptions
from app.features.plans.parts import PARTS
from app.features.plans.results import CellPlan, PlanResult, PlanTotals
from app.jobs.contract import JobContext, JobKind

_READ, _BACKTESTED, _PLANNED = 0.15, 0.65, 0.97


def run_plan(options: PlanOptions, context: JobContext) -> PlanResult:
    inputs = prepare(options, context.file)
    context.progress(_READ)
    # The matrices are small, and BLAS threads would only fight over them.
    with blaming_options(), threadpool_limits(1):
        result = _plan(inputs, Runner(context, _READ))
    result.warnings += remarks.warnings(inputs, options, result)
    return result


def _plan(inputs: Inputs, runner: Runner) -> PlanResult:
    options, network, traffic = inputs.options, inputs.network, inputs.files.traffic
    read = inputs.files.report(options)
    fit = Fit(network, inputs.tariff, options, traffic.has_dates, runner)
    backtest = None
    try:
        if inputs.holdout_days:
            backtest = run_backtest(inputs, fit, _BACKTESTED)
        elif options.holdout_days is None:
            raise NoBacktestError("that takes samples from three dates or more")
    except NoBacktestError as reason:
        read.warnings.append(f"There is no backtest: {reason}.")

    scale = fit.scale(_PLANNED)
    plans = fit.plans(scale, _PLANNED)
    cells = [
        CellPlan(
            cell=name,
            samples=samples.users.size,
            mean_users=float(samples.users.mean()) * options.user_scale,
            schedule=as_week(plan["schedule"]),
            expected=plan["expected"],
            pooling=pooling,
        )
        for name, samples, plan, pooling in zip(
            traffic.cells, network.by_cell(), plans, fit.poolings(scale, _PLANNED), strict=True
        )
    ]
    totals = PlanTotals(
        cells=len(cells),
        samples=network.users.size,
        mean_users=sum(cell.mean_users for cell in cells),
        expected=total_of([plan["expected"] for plan in plans]),
    )
    return PlanResult(
        **dict(read),
        assumptions=list(remarks.assumptions(inputs)),
        scale=scale,
        period_hours=options.period_hours,
        cells=cells,
        totals=totals,
        backtest=backtest,
    )


PLAN = JobKind("plan", PlanOptions, PlanResult, run_plan, parts=PARTS)
