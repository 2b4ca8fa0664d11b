"""The `cell` of a request."""

from dataclasses import replace
from typing import Self

from pydantic import Field, model_validator

import solver
from app.schemas.base import Number, Schema
from app.schemas.common import MAX_SAMPLES, SnrDb
from app.schemas.radio import Cqi, Radio, UserMix
from solver import InputError
from solver.model import MAX_SNR_DB, MIN_SNR_DB, edge_snr_from_link_budget

_PAPER = solver.Cell()
_GEOMETRY = ("radius_m", "path_loss_exponent", "min_distance_m")


class LinkBudget(Schema):
    """Sets the SNR at the cell's edge."""

    tx_power_dbm: Number = Field(
        ge=-100, le=150, description="Power on one sub-channel, with antenna gains, in dBm."
    )
    noise_density_dbm_per_hz: Number = Field(
        default=-174,
        ge=-250,
        le=0,
        description="Noise and interference, with the receiver's noise figure, in dBm/Hz.",
    )
    reference_loss_db: Number = Field(
        ge=0, le=300, description="Path loss at the reference distance, in dB."
    )
    reference_distance_m: Number = Field(
        default=1, ge=1e-3, le=1e7, description="Where the reference loss applies, in metres."
    )


class Cell(Schema):
    """A disc of evenly spread users, by default the paper's; or a measured population."""

    radius_m: Number = Field(
        default=_PAPER.radius_m, ge=1e-3, le=1e7, description="Radius, in metres."
    )
    path_loss_exponent: Number = Field(
        default=_PAPER.path_loss_exponent,
        ge=0,
        le=10,
        description="SNR falls with distance to this power; no unit.",
    )
    edge_snr_db: SnrDb | None = Field(
        default=None,
        description="Mean SNR at the radius, in dB. -6 unless `link_budget` or samples are given.",
    )
    min_distance_m: Number = Field(
        default=_PAPER.min_distance_m,
        ge=1e-3,
        le=1e7,
        description="Nearer users count as this far away, in metres.",
    )
    capacity_margin_db: Number = Field(
        default=_PAPER.capacity_margin_db,
        ge=0,
        le=30,
        description="Gap to Shannon capacity, taken off every SNR, in dB.",
    )
    subchannel_bandwidth_hz: Number = Field(
        default=_PAPER.subchannel_bandwidth_hz,
        ge=1,
        le=1e10,
        description="Width of one sub-channel (PRB), in Hz: 12 times the subcarrier spacing.",
    )
    link_budget: LinkBudget | None = Field(default=None, description="In place of `edge_snr_db`.")
    snr_db_samples: list[SnrDb] | None = Field(
        default=None,
        min_length=1,
        max_length=MAX_SAMPLES,
        description="Measured mean SNRs of users, in dB, in place of the geometry.",
    )
    radio: Radio | None = Field(
        default=None,
        description="An LTE or NR radio. If null, the paper's: Shannon's rate under Rayleigh "
        "fading, which is more than real radios deliver.",
    )
    cqi_samples: list[Cqi] | None = Field(
        default=None,
        min_length=1,
        max_length=MAX_SAMPLES,
        description="Measured CQIs of users, 0 to 15, in place of the geometry. Needs `radio`.",
    )

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        sources = [
            name
            for name in ("edge_snr_db", "link_budget", "snr_db_samples", "cqi_samples")
            if getattr(self, name) is not None
        ]
        if self.snr_db_samples or self.cqi_samples:
            sources += [name for name in _GEOMETRY if getattr(self, name) != getattr(_PAPER, name)]
        if len(sources) > 1:
            cause = f"It cannot be combined with {sources[0]}, which also sets the users' SNRs."
            raise InputError(sources[1], cause, "Leave one of them out.")
        if not sources:
            self.edge_snr_db = _PAPER.edge_snr_db
        self.to_solver()
        return self

    def to_solver(self, user_mix: UserMix = None) -> solver.Cell:
        cell = solver.Cell(
            radius_m=self.radius_m,
            path_loss_exponent=self.path_loss_exponent,
            edge_snr_db=_PAPER.edge_snr_db if self.edge_snr_db is None else self.edge_snr_db,
            min_distance_m=self.min_distance_m,
            capacity_margin_db=self.capacity_margin_db,
            subchannel_bandwidth_hz=self.subchannel_bandwidth_hz,
            snr_db_samples=tuple(self.snr_db_samples) if self.snr_db_samples else None,
            radio=self.radio.to_solver() if self.radio else None,
            cqi_samples=tuple(self.cqi_samples) if self.cqi_samples else None,
            user_mix=tuple(each.to_solver() for each in user_mix) if user_mix else None,
        )
        if self.link_budget is None:
            return cell
        edge_snr_db = edge_snr_from_link_budget(**self.link_budget.model_dump(), cell=cell)
        if not MIN_SNR_DB <= edge_snr_db <= MAX_SNR_DB:
            raise InputError(
                "link_budget",
                f"It gives an edge SNR of {edge_snr_db:.0f} dB, outside {MIN_SNR_DB:g} to "
                f"{MAX_SNR_DB:g} dB.",
                "Check its units: dBm on one sub-channel, dBm/Hz, dB and metres.",
            )
        return replace(cell, edge_snr_db=edge_snr_db)


def population_warnings(cell: solver.Cell) -> list[str]:
    """What to know about the users that a reservation, plan or study draws from this cell."""
    if cell.radio is None or not (share := cell.population.out_of_range_share):
        return []
    return [
        f"{100 * share:.3g}% of the cell's users are out of range (CQI 0). They get nothing, "
        "nothing is bought for them, and they count in no utility."
    ]
