"""Turns a column of bandwidths into PRBs, by each row's kind of carrier."""

import re
from typing import get_args

import numpy as np

from app.files.options import CarrierKind
from app.files.tables.frame import Column, Frame
from app.files.tables.rows import Rows
from app.schemas.carrier import LTE, Carrier
from app.schemas.errors import ProblemError

_NAME = re.compile(r"tech(?:nology)?|rat|(?:scs|(?:sub ?carrier )?spacing)(?: k ?hz)?")
_SPACING = re.compile(r"(?<!\d)(15|30|60|120)(?!\d)")
_LTE = re.compile(r"lte|4g|e-?utra", re.IGNORECASE)
_NR = re.compile(r"nr|5g", re.IGNORECASE)


def carrier_columns(frame: Frame) -> list[Column]:
    """Those with the technology and the subcarrier spacing."""
    return [column for column in frame.columns if _NAME.fullmatch(column.words)]


def prbs_of(
    rows: Rows,
    bandwidths: list[float | None],
    stated: list[int | None],
    carriers: list[Column],
    given: CarrierKind | None,
) -> list[int | None]:
    """The PRBs that a row states, or else those of its bandwidth in MHz."""
    log, prbs = rows.log, list(stated)
    is_all_lte = all(bandwidth in LTE for bandwidth in bandwidths if bandwidth)
    was_assumed = False
    for place in np.flatnonzero(rows.kept).tolist():
        if prbs[place] is not None or not (bandwidth := bandwidths[place]):
            continue
        said = " ".join(rows.texts(column).at(place) for column in carriers)
        spacing = _SPACING.search(said)
        kind = "lte" if _LTE.search(said) else f"nr_{spacing[1]}khz" if spacing else given
        about = f"Row {rows.row_numbers[place]} has a carrier of {bandwidth:g} MHz"
        if _NR.search(said) and kind in (None, "lte"):
            cause = f"{about}, whose PRBs depend on its subcarrier spacing."
            raise log.choice("carrier", cause, get_args(CarrierKind)[1:])
        if kind is None and not is_all_lte:
            cause = f"{about}, whose PRBs depend on its kind. If kinds differ, add a column `scs`."
            raise log.choice("carrier", cause, get_args(CarrierKind))
        was_assumed |= kind is None
        try:
            prbs[place] = _carrier(bandwidth, kind or "lte").prb_count()
        except ProblemError as error:
            raise log.bad_file(
                f"{about}. {error.fault.cause}",
                "Correct it, add columns `technology` and `scs`, or give its PRBs as `capacity`.",
            ) from None
    if was_assumed:
        log.warn(f"bandwidths were read as LTE carriers. For NR, set {log.option('carrier')}.")
    return prbs


def _carrier(bandwidth: float, kind: str) -> Carrier:
    technology, _, spacing = kind.removesuffix("khz").partition("_")
    fields = {"technology": technology, "subcarrier_spacing_khz": int(spacing or 15)}
    return Carrier.model_validate(fields | {"bandwidth_mhz": bandwidth})
