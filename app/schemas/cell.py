"""The `cell` of a request."""

from dataclasses import replace
from typing import Self

from pydantic import Field, model_validator

import solver
from app.schemas.base import Number, Schema
from app.schemas.common import MAX_SAMPLES, SnrDb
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
        description="Width of one sub-channel, in Hz.",
    )
    link_budget: LinkBudget | None = Field(default=None, description="In place of `edge_snr_db`.")
    snr_db_samples: list[SnrDb] | None = Field(
        default=None,
        min_length=1,
        max_length=MAX_SAMPLES,
        description="Measured mean SNRs of users, in dB, in place of the geometry.",
    )

    @model_validator(mode="after")
    def _one_description(self) -> Self:
        sources = [
            name
            for name in ("edge_snr_db", "link_budget", "snr_db_samples")
            if getattr(self, name) is not None
        ]
        if self.snr_db_samples:
            sources += [name for name in _GEOMETRY if getattr(self, name) != getattr(_PAPER, name)]
        if len(sources) > 1:
            cause = f"It cannot be combined with {sources[0]}, which also sets the users' SNRs."
            raise InputError(sources[1], cause, "Leave one of them out.")
        if not sources:
            self.edge_snr_db = _PAPER.edge_snr_db
        self.to_solver()
        return self

    def to_solver(self) -> solver.Cell:
        cell = solver.Cell(
            radius_m=self.radius_m,
            path_loss_exponent=self.path_loss_exponent,
            edge_snr_db=_PAPER.edge_snr_db if self.edge_snr_db is None else self.edge_snr_db,
            min_distance_m=self.min_distance_m,
            capacity_margin_db=self.capacity_margin_db,
            subchannel_bandwidth_hz=self.subchannel_bandwidth_hz,
            snr_db_samples=tuple(self.snr_db_samples) if self.snr_db_samples else None,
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
