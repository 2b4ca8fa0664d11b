"""Numbers and names as a plan's sentences and tables write them."""

from collections.abc import Sequence

WEEKDAY_NAMES = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
UNKNOWN = "n/a"
_NAMES_SHOWN = 5


def money(amount: float | None, currency: str | None = None) -> str:
    if amount is None:
        return UNKNOWN
    size = abs(amount)
    if size >= 1:
        figure = f"{amount:,.0f}" if size >= 1000 else f"{amount:.2f}"
    else:
        figure = f"{amount:.3g}" if size else "0"
    return f"{figure} {currency}" if currency else figure


def number(value: float | None) -> str:
    return UNKNOWN if value is None else f"{value:,.1f}"


def percent(share: float | None, decimals: int = 0) -> str:
    return UNKNOWN if share is None else f"{share:z.{decimals}%}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_SHOWN
    return ", ".join(names[:_NAMES_SHOWN]) + (f" and {more:,} more" if more > 0 else "")
