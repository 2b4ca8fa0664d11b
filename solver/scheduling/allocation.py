"""One slot of the scheduling policy."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver.model.arrays import Floats, Integers, checked_array
from solver.model.cell import Cell
from solver.model.errors import InputError

_SLOT_SNR_DB = 300.0  # Fading takes a slot's SNR far outside the range of mean SNRs.


@dataclass(frozen=True, kw_only=True)
class Allocation:
    """For each sub-channel, the index of its user and the rate that user gets on it."""

    user: Integers
    rate_bps: Floats


def allocate_slot(weights: ArrayLike, snr_db: ArrayLike, *, cell: Cell | None = None) -> Allocation:
    """Give each sub-channel to the largest w_k b_k; `snr_db` is [user][sub-channel].

    A tie goes to the first user.

    >>> allocate_slot([3, 1], [[0, -10], [5, 5]]).user.tolist()
    [0, 1]
    """
    cell = cell or Cell()
    weight = checked_array("weights", weights, 0, 1e300)
    if not weight.any():
        raise InputError("weights", "No user has a positive weight.", "Give at least one.")
    slot = checked_array("snr_db", snr_db, -_SLOT_SNR_DB, _SLOT_SNR_DB, ndim=2)
    if len(slot) != weight.size:
        raise InputError(
            "snr_db",
            f"There are {len(slot)} rows for {weight.size} weights.",
            "Give one row for each user, with one SNR for each sub-channel.",
        )
    rate = np.log1p(cell.effective_snr(slot))
    user = ((weight / weight.max())[:, None] * rate).argmax(axis=0)
    return Allocation(user=user, rate_bps=rate[user, np.arange(user.size)] * cell.bps_per_nat)
