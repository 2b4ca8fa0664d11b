"""Reads the chosen column in fixed units: users, PRBs, a fraction of the carrier, or bits."""

import re
from dataclasses import dataclass, replace
from typing import get_args

import numpy as np

from app.files import counters, units
from app.files.columns.measures import (
    MOST_PRBS_AT_ONCE,
    QUANTITIES,
    Demand,
    Measures,
    measure_choice,
)
from app.files.columns.values import read_values
from app.files.log import Log
from app.files.options import ReadingOptions
from app.files.tables.frame import Column
from app.files.tables.rows import Rows, Values
from app.files.text import quote
from app.schemas.errors import ProblemError

# What counters of 16 and 32 bits hold when they have no value.
_FILL_VALUES = (2**16 - 1, 2**31 - 1, 2**32 - 1)
_LARGEST = {"users": 1e12, "prbs": 1e12, "prb_utilisation": 1e15, "volume": 1e18}
# Counters sampled apart can put a full carrier a little above 100%.
FULL = 1.05
_FEW = 0.05
_UNITS = {"prb_utilisation": get_args(units.ShareUnit), "volume": get_args(units.VolumeUnit)}


@dataclass(frozen=True)
class Readings:
    values: Values
    """A volume is in bits, or in bit/s if its unit is a rate."""
    decimal_mark: str
    unit: str | None


def read_demand(
    rows: Rows, demand: Demand, measures: Measures, options: ReadingOptions
) -> Readings:
    measure, column, log = demand.measure, demand.column, rows.log
    unit = _stated_unit(demand, options.demand_unit, log)
    quantity = QUANTITIES[measure]
    is_share = measure == "prb_utilisation" and not demand.divisor
    values, mark = read_values(
        rows, column, replace(quantity, is_small=is_share), options.decimal_mark, unit
    )
    if demand.divisor:
        quantity = replace(quantity, noun="divisor", option="columns.divide_by")
        divisors, _ = read_values(rows, demand.divisor, quantity, options.decimal_mark)
        rows.drop(divisors < 1, "nothing to divide by")
        values /= np.maximum(divisors, 1)
    rows.drop(values < 0, "a negative count")
    is_filled = np.isin(values, _FILL_VALUES) | (values > _LARGEST[measure])
    rows.drop(is_filled, "a counter's fill value")
    np.abs(values, out=values)
    if measure == "prbs" and not demand.divisor and measures.is_total_over_slots(column):
        raise log.bad_option(
            "measure",
            f"{quote(column.name)} adds up the PRBs of every slot, and is not their number at one "
            "time.",
            "Plan from the utilisation, by setting `measure` to `prb_utilisation` with the PRBs "
            "available in `columns.divide_by`, or name the number of slots there.",
            choices=[*measures.other_measures(measure, log)],
        )
    if measure == "prb_utilisation":
        unit = unit or _share_unit(rows, demand, values)
    if unit:
        values *= units.size(unit)
    if measure == "prb_utilisation":
        _limit_to_full(rows, demand, values)
    return Readings(values, mark, unit)


def _stated_unit(demand: Demand, given: str | None, log: Log) -> str | None:
    """The unit by the caller, the values or the name. Only a share's may be left to its size."""
    column, fitting = demand.column, _UNITS.get(demand.measure, ())
    if given and given not in fitting:
        noun = QUANTITIES[demand.measure].noun
        raise log.bad_option(
            "demand_unit",
            f"{quote(given)} is no unit of the {noun}.",
            "Leave it out, or set `measure` to what the column holds.",
            choices=[log.answer("Leave the unit out", {"demand_unit": None})],
        )
    if demand.is_used_over_available:
        return given or "fraction"
    shown = (given, column.unit, units.of_name(column.label), counters.fixed_unit(column.meaning))
    is_share = demand.measure == "prb_utilisation"
    stated = (unit for unit in shown if unit and units.is_share(unit) == is_share)
    unit = next(stated, None) if fitting else None
    if demand.measure != "volume":
        return unit
    if unit is None:
        cause = f"{quote(column.label)} does not say beyond doubt if it is in bits or bytes, or in "
        raise log.choice("demand_unit", f"{cause}what multiple.", _likeliest_first(column))
    if units.is_rate(unit) and not counters.is_volume(column.meaning):
        log.warn(
            f"{quote(column.label)} was read as the mean rate over each whole interval. A "
            "throughput that leaves out idle time overstates the load."
        )
    return unit


def _likeliest_first(column: Column) -> list[str]:
    prefix = re.search(r"\b([kmgt]) ?b\b", column.meaning)
    first = prefix[1] if prefix else "b"
    return sorted(_UNITS["volume"], key=lambda unit: not unit.lower().startswith(first))


def _share_unit(rows: Rows, demand: Demand, values: Values) -> str:
    """Values above 1 are percent. Others are fractions, or percent of a network that is idle."""
    column, log = demand.column, rows.log
    if counters.is_prbs_used(column.meaning):
        cause = f"{quote(column.name)} is named as a number of PRBs, and nothing gives their total."
        raise log.choice(
            "demand_unit", cause, ["percent", "fraction"], [measure_choice("prbs", column, log)]
        )
    above_one = rows.share(values > FULL)
    says_percent = counters.is_in_percent(column.meaning)
    beside = [
        other
        for other in rows.source.frame.columns
        if other is not column and other.is_numeric and counters.is_in_percent(other.meaning)
    ]
    others_in_percent = any(other.unit or other.typical > FULL for other in beside)
    # A success rate or an availability of 0.99 "%" shows how the tool writes its percentages.
    others_in_fractions = not others_in_percent and any(other.typical > 0.9 for other in beside)
    if above_one > _FEW or (above_one and says_percent and not others_in_fractions):
        return "percent"
    if above_one or (says_percent and not others_in_fractions):
        raise _percent_or_fraction(column, float(np.median(values[rows.kept])), log)
    if others_in_percent:
        log.warn(
            f"{quote(column.name)} never exceeds 1 and was read as a fraction, though other "
            f"columns are in percent. If it is too, set {log.option('demand_unit')}."
        )
    else:
        log.notes.append(f"{quote(column.name)} never exceeds 1, and was read as a fraction.")
    return "fraction"


def _percent_or_fraction(column: Column, typical: float, log: Log) -> ProblemError:
    cause = f"{typical:.3g} in {quote(column.name)} can be {typical:.3g}% or {100 * typical:.3g}%."
    return log.choice("demand_unit", cause, ["fraction", "percent"])


def _limit_to_full(rows: Rows, demand: Demand, shares: Values) -> None:
    over, log = shares > FULL, rows.log
    if rows.share(over) > _FEW:
        place = rows.first(over)
        as_prbs = shares.max() < MOST_PRBS_AT_ONCE and not counters.is_share(demand.column.meaning)
        raise log.choice(
            "demand_unit",
            f"{quote(demand.column.name)} gives a utilisation above 100% in {rows.share(over):.0%} "
            f"of the rows, such as {shares[place]:.0%} in row {rows.row_numbers[place]}.",
            ["percent", "permille"],
            [measure_choice("prbs", demand.column, log)] if as_prbs else [],
        )
    rows.drop(over, "a utilisation above 100%")
    np.minimum(shares, 1, out=shares)
