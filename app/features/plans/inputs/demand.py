"""Turns a utilisation or a volume into PRBs."""

from dataclasses import replace

import numpy as np

import solver
from app.features.plans.inputs.cells import Lease
from app.features.plans.inputs.files import Files
from app.features.plans.inputs.radio import has_cqi, mean_cqis, reported_cqi, shared_cell
from app.features.plans.options import PlanOptions
from app.schemas.carrier import LTE
from app.schemas.errors import Choice, ProblemError
from app.schemas.wording import listed
from solver.model import Floats


def load_of(options: PlanOptions, files: Files, leases: list[Lease]) -> Floats:
    """Each row's users or PRBs, before the cell's share."""
    if options.measure in ("users", "prbs"):
        return files.traffic.values
    # Rounded, so that 7% of 100 PRBs is exactly 7.
    return np.round(files.traffic.values * load_per_value(options, files, leases), 9)


def load_per_value(options: PlanOptions, files: Files, leases: list[Lease]) -> Floats | float:
    """For each row, or for all."""
    if options.measure == "prb_utilisation":
        return _carrier_prbs(leases)[files.traffic.cell_index]
    return 1 / _bps_per_prb(options, files) if options.measure == "volume" else 1.0


def _carrier_prbs(leases: list[Lease]) -> Floats:
    if unknown := [lease.name for lease in leases if lease.carrier_prbs is None]:
        whose = "the cells' size" if len(unknown) == len(leases) else f"that of {listed(unknown)}"
        raise ProblemError(
            "options.capacity",
            f"A utilisation is a share of the carrier's PRBs, and nothing gives {whose}.",
            "Give `carrier`, or its PRBs as `capacity`: 100 for LTE at 20 MHz, 50 at 10 MHz. For "
            "cells of different sizes, send a `cells` file.",
            choices=[
                Choice(label=f"LTE, {mhz:g} MHz", options={"capacity": LTE[mhz]})
                for mhz in (20, 15, 10, 5)
            ],
        )
    return np.array([lease.carrier_prbs for lease in leases], float)


def _bps_per_prb(options: PlanOptions, files: Files) -> Floats | float:
    if options.rate_per_prb_bps:
        return options.rate_per_prb_bps
    traffic, given = files.traffic, options.cell.cqi_samples
    if not (given or has_cqi(traffic)):
        raise ProblemError(
            "options.rate_per_prb_bps",
            "A volume becomes PRBs by the rate that one PRB carries, and the history has no CQI "
            "to tell that from.",
            "Give `rate_per_prb_bps`: on LTE with one layer it is about 190000 at CQI 7, and "
            "340000 at CQI 10.",
        )
    cell = _on_a_real_radio(shared_cell(options, files), options)
    if given:
        return _usable(float(cell.bps_per_subchannel(np.array(given)).mean()))
    cqi = reported_cqi(traffic)
    cqi = np.where(np.isnan(cqi), mean_cqis(traffic)[traffic.cell_index], cqi)
    return cell.bps_per_subchannel(cqi)


def _usable(rate: float) -> float:
    if not rate:
        cause = "At CQI 0 a PRB carries nothing."
        raise ProblemError("options.cell.cqi_samples", cause, "Give the CQIs of users in range.")
    return rate


def _on_a_real_radio(cell: solver.Cell, options: PlanOptions) -> solver.Cell:
    if cell.radio:
        return cell
    if carrier := options.carrier:
        technology = carrier.technology or ("nr" if carrier.subcarrier_spacing_khz else None)
        if technology:
            return replace(cell, radio=solver.Radio(technology=technology))
    raise ProblemError(
        "options.cell.radio",
        "The history has CQIs, and the rate at each depends on the kind of radio.",
        "Say which it is, or give `rate_per_prb_bps`.",
        choices=[
            Choice(label=name.upper(), options={"cell": {"radio": {"technology": name}}})
            for name in ("lte", "nr")
        ],
    )
