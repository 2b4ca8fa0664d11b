"""The `users` of a request."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, StrictInt, model_validator

import solver
from app.schemas.base import WHOLE, Number, Schema
from app.schemas.common import SnrDb
from solver import InputError
from solver.model import MAX_SNR_DB, MIN_SNR_DB

MAX_USERS = 2_000

UserId = (
    Annotated[str, Field(max_length=200)]
    | Annotated[StrictInt, Field(ge=-(2**63), le=2**64), WHOLE]
)
Metres = Annotated[Number, Field(ge=-1e8, le=1e8)]


class User(Schema):
    """Give one of `snr_db`, `distance_m`, or `x_m` with `y_m`."""

    id: UserId | None = Field(default=None, description="Your own name for the user; echoed.")
    snr_db: SnrDb | None = Field(
        default=None, description="Mean SNR before the capacity margin, in dB."
    )
    distance_m: Number | None = Field(
        default=None, ge=0, le=1e8, description="Distance from the base station, in metres."
    )
    x_m: Metres | None = Field(default=None, description="Metres east of the base station.")
    y_m: Metres | None = Field(default=None, description="Metres north of the base station.")
    min_rate_bps: Number | None = Field(
        default=None, ge=0, le=1e12, description="Guaranteed mean throughput, in bit/s."
    )

    @model_validator(mode="after")
    def _one_position(self) -> Self:
        remedy = "Give one of snr_db, distance_m, or x_m with y_m."
        if (self.x_m is None) != (self.y_m is None):
            raise InputError("x_m" if self.x_m is None else "y_m", "It is missing.", remedy)
        given = [
            name for name in ("snr_db", "distance_m", "x_m") if getattr(self, name) is not None
        ]
        if not given:
            raise InputError("snr_db", "Nothing says how good this user's channel is.", remedy)
        if len(given) > 1:
            raise InputError(given[1], f"It cannot be combined with {given[0]}.", remedy)
        return self

    @property
    def distance(self) -> float | None:
        if self.x_m is None or self.y_m is None:
            return self.distance_m
        return math.hypot(self.x_m, self.y_m)


def mean_snrs_db(users: list[User], cell: solver.Cell) -> list[float]:
    placed = [index for index, user in enumerate(users) if user.snr_db is None]
    snrs = [user.snr_db or 0.0 for user in users]
    if not placed:
        return snrs
    if cell.snr_db_samples is not None:
        raise InputError(
            f"users[{placed[0]}]",
            "A cell of measured SNRs has no geometry to turn a position into an SNR.",
            "Give the user's snr_db, or leave out cell.snr_db_samples.",
        )
    distances = np.array([users[index].distance for index in placed])
    for index, snr_db in zip(placed, cell.snr_db_at(distances).tolist(), strict=True):
        if not MIN_SNR_DB <= snr_db <= MAX_SNR_DB:
            raise InputError(
                f"users[{index}].{'x_m' if users[index].distance_m is None else 'distance_m'}",
                f"The SNR there is {snr_db:.0f} dB, outside {MIN_SNR_DB:g} to {MAX_SNR_DB:g} dB.",
                "Check the position, in metres from the base station, and the cell.",
            )
        snrs[index] = snr_db
    return snrs


def rate_floors(users: list[User]) -> list[float] | None:
    floors = [user.min_rate_bps or 0.0 for user in users]
    return floors if any(floors) else None
