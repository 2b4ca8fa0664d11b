"""The solver beside its peers: `python -m benchmarks.decisions`."""

import json
from dataclasses import replace
from functools import partial

import numpy as np
from threadpoolctl import threadpool_limits

import solver
from benchmarks import peers
from benchmarks.report import duration, header, row, timed
from benchmarks.service import serving

ALPHA = 0.8
BANDWIDTH = solver.Cell().subchannel_bandwidth_hz
PUBLISHED_STEPS = 100_000
NR = solver.Cell(radio=solver.Radio(technology="nr"))
USER_MIX = (solver.UserClass(0.3, 4e6), solver.UserClass(0.35, 3e4), solver.UserClass(0.35, 1e4))


def paper(alpha, traffic=None):
    return solver.Scenario(
        traffic=traffic or solver.UniformTraffic(0, 16),
        on_demand_price=solver.UniformPrice(0.8, 1.8),
        reservation_price=1,
        scale=5,
        utility=solver.AlphaFair(alpha),
    )


def drop(users, seed=0):
    return solver.Cell().snr_db_quantile(np.random.default_rng(seed).random(users))


def rates(snr_db):
    policy = solver.solve_policy(snr_db, subchannels=1, utility=solver.AlphaFair(ALPHA))
    return policy.throughput_bps / BANDWIDTH


def policy_rows():
    """Returns the time of one published solve. Each figure is the median over five drops."""
    drops = [drop(16, seed) for seed in range(5)]
    ours, our_times = zip(*(timed(partial(rates, s), repeats=200) for s in drops), strict=True)
    theirs, their_times = zip(
        *(timed(partial(peers.published_rates, s, ALPHA)) for s in drops), strict=True
    )
    our_time, their_time = np.median(our_times), np.median(their_times)
    apart = np.abs(np.array(ours) / theirs - 1).max()
    row(
        "Policy, 16 users",
        duration(our_time),
        f"fsolve over quad: {duration(their_time)}",
        f"{their_time / our_time:,.0f} times faster; they agree to {apart:.0e}",
        "1,000 times, to 1e-6",
        their_time >= 1000 * our_time and apart <= 1e-6,
    )

    ours, our_time = timed(partial(rates, drop(8)), repeats=200)
    rng = np.random.default_rng(0)
    theirs, convex_time = timed(lambda: peers.sampled_rates(drop(8), ALPHA, 5000, rng))
    error = abs(theirs / ours - 1).max()
    row(
        "Policy, 8 users",
        duration(our_time),
        f"CVXPY on 5,000 slots: {duration(convex_time)}",
        f"{convex_time / our_time:,.0f} times faster; CVXPY is {error:.1%} off",
    )

    small, large = (
        np.median([timed(partial(rates, drop(users, seed)), repeats=20)[1] for seed in range(5)])
        for users in (100, 1000)
    )
    row(
        "Policy, 1,000 users",
        duration(large),
        f"100 users: {duration(small)}",
        f"{large / small:.1f} times as long",
        "at most 15",
        large <= 15 * small,
    )
    return their_time


def half_width(best):
    low, high = best.confidence_interval
    return (high - low) / 2 / best.reserved_continuous


def reservation_rows(published_solve):
    best, seconds = timed(lambda: solver.solve_reservation(paper(ALPHA)), repeats=9)
    row(
        "Reservation, the paper's scenario",
        duration(seconds),
        f"one published solve: {duration(published_solve)}",
        f"{seconds / published_solve:.2f} of it; interval ±{half_width(best):.2%}",
        "at most 0.25, within 0.25%",
        seconds <= published_solve / 4 and half_width(best) <= 0.0025,
    )

    step = np.mean([timed(partial(peers.published_rates, drop(k), ALPHA))[1] for k in range(1, 17)])
    literal = solver.SgdOptions(step="paper", iterations=PUBLISHED_STEPS)
    reached = solver.solve_reservation(paper(ALPHA), sgd=literal).reserved_continuous
    row(
        "The same",
        duration(seconds),
        f"Algorithm 1, {PUBLISHED_STEPS:,} steps: {step * 16 / 17 * PUBLISHED_STEPS / 3600:.0f} h, "
        "extrapolated",
        f"its average is then still {abs(reached / best.reserved_continuous - 1):.0%} off",
    )

    crowded = paper(ALPHA, solver.PoissonTraffic(300))
    busy, busy_seconds = timed(lambda: solver.solve_reservation(crowded), repeats=5)
    row(
        "Reservation, Poisson traffic of mean 300",
        duration(busy_seconds),
        f"the paper's scenario: {duration(seconds)}",
        f"{busy_seconds / seconds:.1f} times as long; interval ±{half_width(busy):.2%}",
        "at most 10",
        busy_seconds <= 10 * seconds,
    )

    decision, seconds = timed(lambda: solver.best_reservation(paper(1)), repeats=200)
    rng = np.random.default_rng(0)
    sampled, convex_time = timed(lambda: peers.sampled_reservation(10_000, rng))
    row(
        "Reservation, alpha 1, the decision",
        duration(seconds),
        f"CVXPY on 10,000 sessions: {duration(convex_time)}",
        f"{convex_time / seconds:,.0f} times faster; {decision} against CVXPY's {sampled:.2f}",
        "100 times, and exactly 25",
        convex_time >= 100 * seconds and decision == 25,
    )


def in_turns(*functions, repeats):
    """Median times, taken in turns so that a change in the machine's load falls on all alike."""
    return np.median([[timed(each)[1] for each in functions] for _ in range(repeats)], axis=0)


def ratio_row(work, ours, floor_name, floor, most, remark=""):
    outcome = f"{ours / floor:.2g} times as long{remark}"
    floor_text = f"{floor_name}: {duration(floor)}"
    row(work, duration(ours), floor_text, outcome, f"at most {most}", ours <= most * floor)


def real_radio_purchase_row():
    snr_db = drop(16)
    terms = {"reserved": 10, "price": 1.3, "scale": 5, "utility": solver.AlphaFair(ALPHA)}
    wants = {"min_rate_bps": [1e4] * 16, "demand_bps": [4e6, 3e4, 1e5, np.inf] * 4}
    real, papers = in_turns(
        lambda: solver.solve_on_demand(cqi=NR.cqi_at(snr_db), cell=NR, **wants, **terms),
        lambda: solver.solve_on_demand(snr_db, **terms),
        repeats=300,
    )
    ratio_row("Purchase, 16 users on NR, floors and demands", real, "the paper's radio", papers, 1)


def other_reservation_rows():
    plain = paper(ALPHA)
    for name, scenario in {
        "NR with a user mix": replace(plain, cell=replace(NR, user_mix=USER_MIX)),
        "log1p": replace(plain, utility=solver.Log1p()),
        "exponential": replace(plain, utility=solver.Exponential()),
    }.items():
        solves = [partial(solver.solve_reservation, each) for each in (scenario, plain)]
        ours, floor = in_turns(*solves, repeats=5)
        remark = f"; interval ±{half_width(solves[0]()):.2%}"
        ratio_row(f"Reservation, {name}", ours, f"alpha {ALPHA}", floor, 5, remark)


def batch_row(cells=5000):
    rng = np.random.default_rng(0)
    terms = {"utility": {"alpha": ALPHA, "scale": 5}, "reserved": 10, "price": 1.3}
    sessions = [
        terms | {"users": [{"snr_db": snr_db} for snr_db in drop(users, seed).round(1).tolist()]}
        for seed, users in enumerate(rng.integers(4, 17, cells))
    ]
    body, headers = json.dumps({"sessions": sessions}), {"Content-Type": "application/json"}
    with serving() as server:

        def post():
            answer = server.client.post("/v1/on-demand/batch", content=body, headers=headers)
            answer.raise_for_status()

        post()  # Starts the process that answers.
        ours, floor = in_turns(post, partial(json.loads, body), repeats=5)
    work = f"Batch of purchases over HTTP, {cells:,} cells of 4 to 16 users"
    ratio_row(work, ours, "json.loads of the body", floor, 30)


def main():
    header()
    with threadpool_limits(1):  # As in the service.
        reservation_rows(policy_rows())
        real_radio_purchase_row()
        other_reservation_rows()
    batch_row()


if __name__ == "__main__":
    main()
