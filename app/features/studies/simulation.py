"""The simulation job: plan, then play the plan and its rivals."""

from functools import partial

import solver
from app.features.reservations.job import reservation_seconds
from app.features.reservations.remarks import reservation_warnings
from app.features.reservations.result import headline
from app.features.studies.requests import SimulationRequest
from app.features.studies.simulation_result import (
    SchemeName,
    SchemeOutcome,
    Simulation,
    SlotSession,
)
from app.jobs.contract import JobContext, JobKind, Json
from app.schemas.wording import listed
from solver.model import part_of
from solver.simulation import Scheme, SchemeEstimates, play_slots, session_work, simulate

_PLANNED = 0.1
# Rough times on one core: of a unit of `session_work`, of a slot, and of a fading gain.
_WORK_SECONDS, _SLOT_SECONDS, _DRAW_SECONDS = 1.5e-5, 3e-5, 2e-8
_FEW_SESSIONS = 100
_MOST_NAMED = 6


def run_simulation(request: SimulationRequest, context: JobContext) -> Simulation:
    assert request.sessions
    asked = request.to_scenario()
    with request.naming_budget():
        planning = part_of(context.progress, 0, _PLANNED)
        best = request.reserver().solve(asked, planning, context.checkpoint)
    scenario = asked.at_scale(best.scale)
    planned: list[tuple[SchemeName, solver.Score]] = [
        ("two_stage", best.expected),
        ("reservation_only", best.reservation_only),
        ("on_demand_only", best.on_demand_only),
    ]
    planned += [("evaluated", score) for score in best.evaluated]
    schemes = [
        Scheme(score.reserved, buys=name != "reservation_only", rationing=best.rationing)
        for name, score in planned
    ]
    played = 0.7 if request.slots else 1.0
    outcomes = simulate(
        scenario,
        schemes,
        sessions=request.sessions,
        seed=request.seed,
        progress=part_of(context.progress, _PLANNED, played),
        checkpoint=context.checkpoint,
    )
    slot_sessions = _slot_sessions(request, scenario, schemes[0], context, played)
    rows = [
        SchemeOutcome.of(*plan, outcome) for plan, outcome in zip(planned, outcomes, strict=True)
    ]
    warnings = [f"From the planner: {text}" for text in reservation_warnings(request, asked, best)]
    return Simulation(
        **headline(request, best),
        sessions=request.sessions,
        schemes=rows,
        slot_sessions=slot_sessions,
        warnings=warnings + _warnings(request, rows, outcomes),
    )


def _slot_sessions(
    request: SimulationRequest,
    scenario: solver.Scenario,
    scheme: Scheme,
    context: JobContext,
    start: float,
) -> list[SlotSession]:
    plan = request.slot_plan()
    if not plan or not scenario.traffic_distribution.expected:
        return []
    share = (1 - start) / plan.slot_sessions

    def play(session: int) -> Json:
        report = part_of(context.progress, start + share * session, start + share * (session + 1))
        seed = request.seed
        played = play_slots(scenario, scheme, plan, session=session, seed=seed, progress=report)
        return SlotSession.of(played).model_dump()

    return [SlotSession(**context.checkpoint(partial(play, n))) for n in range(plan.slot_sessions)]


def _warnings(
    request: SimulationRequest, rows: list[SchemeOutcome], outcomes: list[SchemeEstimates]
) -> list[str]:
    warnings, starved, shaky = [], [], []
    for row, outcome in zip(rows, outcomes, strict=True):
        name = f"reserving {row.reserved}" if row.scheme == "evaluated" else row.scheme
        if row.surplus is None or row.expected.surplus is None:
            starved.append(name)
        estimates = [each for each in vars(outcome).values() if hasattr(each, "shaky")]
        if any(estimate.shaky for estimate in estimates):
            shaky.append(name)
    if starved:
        harm = (
            "demand can go unserved" if request.demand else "users can be left with no sub-channel"
        )
        warnings.append(
            f"Under {listed(starved, _MOST_NAMED)}, {harm}, which makes the expected surplus "
            "minus infinity (null)."
        )
    if (request.sessions or 0) < _FEW_SESSIONS:
        warnings.append(
            f"Intervals from fewer than {_FEW_SESSIONS} sessions can be too narrow. Play more."
        )
    elif shaky:
        warnings.append(
            f"Under {listed(shaky, _MOST_NAMED)}, a few extreme sessions weigh heavily in a "
            "mean, so its interval may be too narrow. Play more sessions."
        )
    return warnings


def _work_seconds(request: SimulationRequest) -> float:
    scenario = request.to_scenario()
    work = (request.sessions or 0) * session_work(scenario, request.scheme_count)
    seconds = reservation_seconds(request) + work * _WORK_SECONDS
    if plan := request.slot_plan():
        seconds += plan.slot_sessions * (plan.slots + plan.warm_up) * _SLOT_SECONDS
        seconds += plan.draws(scenario) * _DRAW_SECONDS
    return seconds


SIMULATION = JobKind("simulation", SimulationRequest, Simulation, run_simulation, _work_seconds)
