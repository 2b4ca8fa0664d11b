"""Timing, and the table that the benchmarks print."""

import statistics
import time


def timed(function, *, repeats=1):
    """The function's result, and its median wall time in seconds."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        seconds.append(time.perf_counter() - start)
    return result, statistics.median(seconds)


def duration(seconds):
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:,.3g} s"


def header():
    print("| Work | Sublease | Peer | Outcome | Target | Met |\n|---|---|---|---|---|---|")


def row(work, ours, peer, outcome, target="", met=None):
    verdict = {True: "yes", False: "**no**", None: ""}[None if met is None else bool(met)]
    print(f"| {work} | {ours} | {peer} | {outcome} | {target} | {verdict} |", flush=True)
