"""Chooses the column that a plan starts from: users, PRBs, their utilisation, or volume."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from app.files import counters, vocabulary
from app.files.columns.values import NameTest, Quantity, best_named, find_value_column
from app.files.log import Log
from app.files.options import Measure, ReadingOptions
from app.files.results import Recommendation
from app.files.tables.frame import Column, Frame
from app.files.tables.numerals import readings
from app.files.text import quote
from app.schemas.carrier import LTE, MAX_PRBS, NR
from app.schemas.errors import Choice

_SUM = re.compile(r"\bsum\b")
_UPLINK = re.compile(r"\bul\b")
# A row may be a site of several carriers. Far beyond that, the PRBs of every slot were added up.
MOST_PRBS_AT_ONCE = 10 * MAX_PRBS
_CARRIER_SIZES = {prbs for table in (LTE, *NR.values()) for prbs in table.values()}


def _load(noun: str, is_named: NameTest, *second_best: NameTest) -> Quantity:
    return Quantity(
        noun,
        "columns.demand",
        lambda name: is_named(name) and not counters.UPLINK_ONLY.search(name),
        lambda name: counters.is_counter(name) or not counters.is_load(name),
        (
            counters.PEAK.search,
            _UPLINK.search,
            lambda name: not counters.DOWNLINK.search(name),
            *second_best,
        ),
        prefers_plain=True,
    )


QUANTITIES: dict[Measure, Quantity] = {
    "prbs": _load("PRBs used", counters.is_prbs_used),
    "prb_utilisation": _load(
        "PRB utilisation",
        lambda name: counters.is_prb_utilisation(name) or counters.is_prbs_used(name),
        counters.is_prbs_used,
    ),
    "users": Quantity(
        "users",
        "columns.users",
        counters.is_user_count,
        counters.is_other_than_users,
        (counters.SUBSET.search, counters.PEAK.search, counters.UPLINK_ONLY.search),
    ),
    "volume": _load("volume", counters.is_volume),
}
PRBS_AVAILABLE = replace(
    _load("PRBs available", counters.is_prbs_available), option="columns.divide_by"
)


@dataclass(frozen=True)
class Demand:
    measure: Measure
    column: Column
    divisor: Column | None

    @property
    def columns(self) -> list[Column]:
        return [self.column, self.divisor] if self.divisor else [self.column]

    @property
    def is_used_over_available(self) -> bool:
        is_divided = self.divisor is not None and not _SUM.search(self.column.meaning)
        return self.measure == "prb_utilisation" and is_divided

    @property
    def is_average(self) -> bool:
        name = self.column.meaning
        is_over_time = self.measure in ("prb_utilisation", "volume") or "rru prb used" in name
        return is_over_time or self.divisor is not None or bool(counters.AVERAGE.search(name))


class Measures:
    """What a table offers to plan from."""

    def __init__(self, frame: Frame, taken: list[Column]) -> None:
        self._frame, self._taken = frame, taken
        self._free = [column for column in frame.columns if column not in taken]
        self._by_meaning = {column.meaning: column for column in self._free}
        self.prbs_available = next(iter(best_named(self._free, PRBS_AVAILABLE)), None)

    def choose(self, options: ReadingOptions, log: Log) -> Demand:
        measure, named = options.measure, options.columns
        name = named.demand or (named.users if measure == "users" else None)
        others = [*self.other_measures(measure, log)]
        names_cells = any(vocabulary.identity_rank(name) is not None for name in self._frame.names)
        if not (names_cells or others):
            others.append(log.answer("Read each column as a cell", {"column_per_cell": True}))
        quantity = self._quantity(measure)
        column = find_value_column(self._frame, quantity, name, self._taken, log, others)
        if named.demand:
            _check_measure(column, measure, log)
        if named.divide_by:
            divisor: Column | None = self._frame.named(named.divide_by, "columns.divide_by", log)
        elif divisor := self._divisor(column.meaning, measure, options.demand_unit):
            log.notes.append(f"{quote(column.name)} was divided by {quote(divisor.name)}.")
        if counters.PEAK.search(column.meaning):
            log.warn(
                f"{quote(column.name)} seems to be each interval's extreme, not its usual one."
            )
        elif not name and (doubt := _doubt(column.meaning, measure, divisor)):
            log.warn(f"{quote(column.label)} {doubt}.")
        return Demand(measure, column, divisor)

    def recommendation(self) -> Recommendation | None:
        """PRBs come before their utilisation, which needs the carrier's size."""
        for measure, column in self._offered():
            if measure in ("prbs", "prb_utilisation"):
                return Recommendation(measure=measure, column=column.name)
        return None

    def active_users(self) -> Column | None:
        active = [column for column in self._free if counters.ACTIVE.search(column.meaning)]
        best = best_named(active, self._quantity("users"))
        return next((column for column in best if column.is_numeric), None)

    def other_measures(self, chosen: Measure, log: Log) -> Iterator[Choice]:
        for measure, column in self._offered():
            if measure != chosen:
                yield log.answer(_plan_from(measure, column), {"measure": measure})

    def _offered(self) -> Iterator[tuple[Measure, Column]]:
        numeric = [column for column in self._free if column.is_numeric]
        for measure in QUANTITIES:
            for column in best_named(numeric, self._quantity(measure))[:1]:
                yield measure, column

    def is_total_over_slots(self, used: Column) -> bool:
        beside = [used, self.prbs_available] if self.prbs_available else [used]
        is_large = any(column.typical > MOST_PRBS_AT_ONCE for column in beside)
        return is_large and not _SUM.search(used.meaning)

    def _quantity(self, measure: Measure) -> Quantity:
        """A sum of samples counts only beside their number, and PRBs used as a utilisation only
        beside those available."""
        quantity = QUANTITIES[measure]

        def is_named(name: str) -> bool:
            is_sum = bool(_SUM.search(name)) and measure != "volume"
            is_numerator = measure == "prb_utilisation" and counters.is_prbs_used(name)
            column = self._by_meaning.get(name)
            is_too_large = measure == "prbs" and column and self.is_total_over_slots(column)
            if (is_sum and is_numerator) or is_too_large or (column and _is_carrier_size(column)):
                return False
            is_complete = not (is_sum or is_numerator) or self._divisor(name, measure, None)
            return bool(is_complete and quantity.is_named(_SUM.sub("avg", name)))

        return replace(quantity, is_named=is_named)

    def _divisor(self, name: str, measure: Measure, unit: str | None) -> Column | None:
        if _SUM.search(name):
            partners = (_SUM.sub(word, name) for word in ("samp", "samples", "denom"))
            return next(filter(None, map(self._by_meaning.get, partners)), None)
        if measure == "prb_utilisation" and counters.is_prbs_used(name) and not unit:
            return self.prbs_available
        return None


def _is_carrier_size(column: Column) -> bool:
    sizes = (readings(text).get(".") in _CARRIER_SIZES for text in column.probes)
    return counters.may_be_a_size(column.meaning) and all(sizes)


def measure_choice(measure: Measure, column: Column, log: Log) -> Choice:
    settings = {"measure": measure, "columns.demand": column.name, "demand_unit": None}
    return log.answer(_plan_from(measure, column), settings)


def _plan_from(measure: Measure, column: Column) -> str:
    return f"Plan from the {QUANTITIES[measure].noun} in {quote(column.name)}"


def _check_measure(column: Column, measure: Measure, log: Log) -> None:
    """Naming a column and forgetting `measure` must not turn percentages into users."""
    name = column.meaning
    evident: dict[Measure, bool] = {
        "prb_utilisation": counters.is_prb_utilisation(name)
        and (measure != "prbs" or counters.is_in_percent(name) or counters.is_share(name)),
        "prbs": counters.is_prbs_used(name) and measure != "prb_utilisation",
        "volume": counters.is_volume(name) and name != "traffic",
        "users": counters.is_only_a_user_count(name),
    }
    for other, is_evident in evident.items():
        if is_evident and not evident[measure]:
            cause = (
                f"{quote(column.name)} is named as the {QUANTITIES[other].noun}, but would be "
                f"read as the {QUANTITIES[measure].noun}."
            )
            raise log.choice("measure", cause, [other])


def _doubt(name: str, measure: Measure, divisor: Column | None) -> str | None:
    if measure != "users":
        is_both_ways = _UPLINK.search(name) or (
            re.search(r"\btotal\b", name) and not counters.DOWNLINK.search(name)
        )
        return "seems to include the uplink, and was read as downlink" if is_both_ways else None
    is_unclear = counters.is_user_count(name) and not counters.is_only_a_user_count(name)
    if not divisor and (is_unclear or counters.SUBSET.search(name)):
        return "may not count the users who are active at one time"
    return None
