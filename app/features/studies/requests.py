"""A reservation request, and what to run or vary."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Annotated, Literal, Self

from pydantic import Field, StrictInt, model_validator

from app.features.reservations.request import ReservationRequest
from app.schemas.arguments import RequestError, as_requested
from app.schemas.base import WHOLE, Number
from app.schemas.common import Subchannels
from solver import InputError, Scenario, SolverError
from solver.model import MAX_SGD_ITERATIONS
from solver.simulation import (
    MAX_SESSIONS,
    MIN_SESSIONS,
    WARM_UP_WINDOWS,
    Parameter,
    SlotPlan,
    check_work,
    most_sessions,
    value_of,
    varied,
)

MAX_EVALUATED = 100
MAX_POINTS = 100
MAX_SWEEP_WORK = 500_000
MAX_SWEEP_SAMPLES = 1_000_000

_USUAL_SESSIONS = 5_000
_FEWEST_USUAL_SESSIONS = 30
_USUAL_WORK = 200_000
_TABULATION_WORK = 20  # What a utility that does not scale costs the planner, against alpha-fair.
_USUAL_SGD_STEPS = 2_000
_USUAL_CVS = [0, 0.1, 0.2, 0.3, 0.4, 0.5]
_USUAL_ALPHAS = [0.8, 0.9, 1, 1.25, 1.5, 2]
_USUAL_MULTIPLES = [0.5, 0.75, 1, 1.25, 1.5]
_NOTHING_TO_VARY = {
    "alpha": ("Only the alpha_fair utility has an alpha.", "Change utility.kind"),
    "scale": ("A budget sets the scale.", "Give utility.scale in place of budget"),
    "budget": ("The request has no budget.", "Give budget"),
    "monthly_budget": ("The request has no monthly_budget.", "Give monthly_budget"),
    "unserved_price": ("The request has no unserved_price.", "Give it with demand"),
}
_NO_UTILITY = ("A given demand has no utility.", "Give traffic in its place")

SweptParameter = Literal[Parameter, "monthly_budget"]
SessionCount = Annotated[StrictInt, Field(ge=MIN_SESSIONS, le=MAX_SESSIONS), WHOLE]
Slots = Annotated[StrictInt, Field(ge=0, le=1_000_000), WHOLE]
SlotSessions = Annotated[StrictInt, Field(ge=1, le=100), WHOLE]
Window = Annotated[StrictInt, Field(ge=1, le=100_000), WHOLE]
Value = Annotated[Number, Field(ge=0)]


class StudyRequest(ReservationRequest):
    evaluate: list[Subchannels] = Field(
        default_factory=list,
        max_length=MAX_EVALUATED,
        description="Reservations of your own to compare, in sub-channels, including any `held`. "
        "Each is topped up on demand.",
    )


class SimulationRequest(StudyRequest):
    sessions: SessionCount | None = Field(
        default=None,
        description=f"Sessions to play. By default {_USUAL_SESSIONS:,}, or fewer where each is "
        "much work. Large sessions lower the limit too; a refusal says to what.",
    )
    slots: Slots = Field(
        default=0,
        description="Fading slots to play in each of `slot_sessions`, to compare predicted and "
        "achieved throughputs. 0 plays none.",
    )
    slot_sessions: SlotSessions = Field(default=5, description="Sessions whose slots are played.")
    averaging_slots: Window = Field(
        default=100,
        description="Time constant of the moving-average scheduler, in slots. It warms up for "
        f"{WARM_UP_WINDOWS} times as long, which is not counted.",
    )

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        scenario = self.to_scenario()
        if self.sessions is None:
            quick = most_sessions(scenario, self.scheme_count, _USUAL_WORK)
            most = min(most_sessions(scenario, self.scheme_count), _USUAL_SESSIONS)
            self.sessions = min(max(quick, _FEWEST_USUAL_SESSIONS), most)
        check_work(scenario, self.scheme_count, self.sessions)
        if self.slots and self.demand:
            raise InputError("slots", "A given demand has no users to schedule.", "Leave it out.")
        if self.slots == 1:
            raise InputError("slots", "One slot gives no interval.", "Give 0, or at least 2.")
        if plan := self.slot_plan():
            plan.check_fits(scenario)
        return self

    @property
    def scheme_count(self) -> int:
        return 3 + len(self.evaluate)

    def slot_plan(self) -> SlotPlan | None:
        if not self.slots:
            return None
        return SlotPlan(
            slots=self.slots, slot_sessions=self.slot_sessions, averaging_slots=self.averaging_slots
        )


class SweepRequest(StudyRequest):
    parameter: SweptParameter = Field(
        default="price_cv",
        description="What to vary. `price` is the on-demand price, `traffic` the users or the "
        "`demand`, and `cv` the coefficient of variation: standard deviation over mean. A new mean "
        "keeps the CV and a new CV keeps the mean, as nearly as whole numbers allow; each point "
        "reports what was achieved.",
    )
    values: list[Value] | None = Field(
        default=None,
        min_length=1,
        max_length=MAX_POINTS,
        description="One point for each, in the parameter's own unit. By default CVs from 0 to "
        "0.5, alphas from 0.8 to 2, or 0.5 to 1.5 times the request's own value.",
    )

    @model_validator(mode="after")
    def _every_point_well_posed(self) -> Self:
        base = self.to_scenario()
        own = self._own_value(base)
        if own is None:
            needs_users = self.demand and self.parameter in ("alpha", "scale")
            cause, remedy = _NO_UTILITY if needs_users else _NOTHING_TO_VARY[self.parameter]
            raise InputError("parameter", cause, f"{remedy}, or vary something else.")
        self.values = self.values or self._usual_values(base, own)
        self._check_points(base, len(self.values))
        work = 0.0
        for index, value in enumerate(self.values):
            with self.blaming(index):
                work += self.point_work(self._checked_point(base, value))
            if work > MAX_SWEEP_WORK:
                raise InputError(
                    "values",
                    "The points' largest sessions, times sampling_effort (and times "
                    f"{_TABULATION_WORK} for log1p or exponential on the paper's radio), add up "
                    f"to over {MAX_SWEEP_WORK:,}.",
                    f"Send the first {index} values, and the rest in another sweep.",
                )
        return self

    def point(self, base: Scenario, value: float) -> Scenario:
        if self.parameter != "monthly_budget":
            return varied(base, self.parameter, value)
        assert self.per_month
        return varied(base, "budget", value / self.per_month)

    def point_work(self, scenario: Scenario) -> float:
        work = int(scenario.traffic_distribution.counts[-1]) * self.sampling_effort
        return work * (_TABULATION_WORK if scenario.is_tabulated else 1)

    @contextmanager
    def blaming(self, index: int) -> Iterator[None]:
        """Name the point at which the solver refuses."""
        assert self.values
        try:
            yield
        except SolverError as error:
            where, named = f"At {self.parameter} {self.values[index]:g}", as_requested(error)
            if error.field not in ("value", self.parameter):
                where += f", {named.field}"
            raise RequestError(
                f"values[{index}]", f"{where}: {named.cause}", named.remedy
            ) from None

    def _own_value(self, base: Scenario) -> float | None:
        if self.parameter == "monthly_budget":
            return self.monthly_budget
        return self.budget if self.parameter == "budget" else value_of(base, self.parameter)

    def _checked_point(self, base: Scenario, value: float) -> Scenario:
        point = self.point(base, value)
        self.check_method(point)
        return point

    def _usual_values(self, base: Scenario, own: float) -> list[float]:
        """Those of the usual values that this scenario allows."""
        usual = _USUAL_ALPHAS if self.parameter == "alpha" else _USUAL_CVS
        if not self.parameter.endswith(("alpha", "cv")):
            usual = sorted({float(f"{own * multiple:.12g}") for multiple in _USUAL_MULTIPLES})
        allowed = []
        for value in usual:
            with suppress(SolverError):
                self._checked_point(base, value)
                allowed.append(float(value))
        return allowed or [own]

    def _check_points(self, base: Scenario, points: int) -> None:
        samples = max(len(self.observations or ()), len(getattr(base.price, "samples", ())))
        most = MAX_SWEEP_SAMPLES // max(samples, 1)
        cause = f"Points times price samples may not exceed {MAX_SWEEP_SAMPLES:,}."
        if options := self.sgd_options():
            steps = min(MAX_SGD_ITERATIONS, options.most_steps(base))
            by_sgd = max(int(steps / (options.fixed_iterations or _USUAL_SGD_STEPS)), 1)
            if by_sgd < most:
                most, cause = by_sgd, "All points together must keep to the limits of one SGD run."
        if points > most:
            raise InputError("values", cause, f"Give at most {most} values.")
