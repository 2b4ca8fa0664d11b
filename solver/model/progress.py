"""How a long solve tells its caller how far it is, and lets that caller store its steps."""

from collections.abc import Callable
from typing import Any

Progress = Callable[[float], None]
# Is handed a computation whose result is JSON, and returns that result: computed, or as stored.
Checkpoint = Callable[[Callable[[], Any]], Any]


def ignore_progress(_fraction: float) -> None:
    return None


def no_checkpoint(compute: Callable[[], Any]) -> Any:
    return compute()


def part_of(progress: Progress, start: float, end: float) -> Progress:
    """The progress of a step that takes the whole from `start` to `end`."""
    return lambda fraction: progress(start + (end - start) * fraction)
