"""Dynamic resource allocation: the scheduling policy of one session."""

from numpy.typing import ArrayLike

from solver.model.arrays import check_whole
from solver.model.cell import PAPER_CELL, Cell
from solver.model.limits import MAX_SUBCHANNELS
from solver.model.users import Users
from solver.model.utility import PROPORTIONAL_FAIR, Utility
from solver.scheduling.opportunistic import OpportunisticScheduler
from solver.scheduling.scheduler import Policy, Scheduler
from solver.scheduling.steady import SteadyScheduler


def solve_policy(
    snr_db: ArrayLike | None = None,
    *,
    subchannels: int,
    utility: Utility = PROPORTIONAL_FAIR,
    cell: Cell | None = None,
    min_rate_bps: ArrayLike | None = None,
    cqi: ArrayLike | None = None,
    layers: ArrayLike | None = None,
    demand_bps: ArrayLike | None = None,
) -> Policy:
    """Share n sub-channels so as to maximise the sum of U(r_k): the paper's problem (5).

    On the paper's radio each slot goes to the largest U'(r_k) b_k, equation (9), and the
    throughputs solve the fixed point (13). On a real radio they follow from water-filling.

    Parameters
    ----------
    snr_db : array, optional
        Each user's mean SNR before the capacity margin. It stands for the paper's positions X.
    subchannels : int
        n.
    utility : Utility
        U; by default proportional fairness, equation (32).
    cell : Cell, optional
        Gives the bandwidth B, the margin Gamma and the radio; by default the paper's.
    min_rate_bps : array, optional
        Each user's guaranteed throughput, 0 for none.
    cqi : array, optional
        Each user's CQI, from 0 to 15, in place of `snr_db`. Needs a real radio.
    layers : array, optional
        Each user's spatial layers; by default the radio's. Needs a real radio.
    demand_bps : array, optional
        The most that each user wants, infinity for a full buffer. Needs a real radio.

    Returns
    -------
    Policy

    Raises
    ------
    RateFloorError
        If the floors need more than n sub-channels. It says how many they need.

    Examples
    --------
    >>> policy = solve_policy([0, 20], subchannels=10)
    >>> (policy.throughput_bps / 1e6).round(2).tolist()
    [1.05, 6.65]
    >>> from solver import Cell, Radio
    >>> policy = solve_policy(cqi=[4, 12], demand_bps=[2e5, 1e9], subchannels=10,
    ...                       cell=Cell(radio=Radio(technology="nr")))
    >>> (policy.throughput_bps / 1e6).round(2).tolist()
    [0.2, 7.27]
    """
    check_whole("subchannels", subchannels, 0, MAX_SUBCHANNELS)
    cell = cell or PAPER_CELL
    users = Users.of(
        cell, snr_db, cqi=cqi, layers=layers, min_rate_bps=min_rate_bps, demand_bps=demand_bps
    )
    return scheduler_for(users, utility, cell).policy(subchannels)


def scheduler_for(users: Users, utility: Utility, cell: Cell) -> Scheduler:
    kind = OpportunisticScheduler if cell.radio is None else SteadyScheduler
    return kind(users, utility, cell)
