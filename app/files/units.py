"""The units that demand is written in, and how a name or a value shows one."""

import re
from typing import Literal

ShareUnit = Literal["percent", "fraction", "permille"]
VolumeUnit = Literal[
    "bit", "kbit", "Mbit", "Gbit", "Tbit", "byte", "kB", "MB", "GB", "TB",
    "KiB", "MiB", "GiB", "TiB",
    "bit/s", "kbit/s", "Mbit/s", "Gbit/s", "byte/s", "kB/s", "MB/s", "GB/s",
]  # fmt: skip
Unit = Literal[ShareUnit, VolumeUnit]

SHARES = {"percent": 0.01, "fraction": 1.0, "permille": 0.001}

_PREFIXES = {"kilo": "k", "mega": "m", "giga": "g", "tera": "t"}
_AMOUNT = re.compile(
    r"(?<![a-z])(?P<prefix>kilo|mega|giga|tera|[kmgt]i?)? ?(?P<base>bits?|bytes?|octets?|b)"
    r"(?P<rate>ps|/s(?:ec)?|[ _]per[ _]sec(?:ond)?)?(?![a-z0-9])",
    re.IGNORECASE,
)
_CAMEL_BREAK = re.compile(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[DU]L)(?=[A-Z])")


def size(unit: str) -> float:
    """A share as a fraction, a volume in bits, or a rate in bit/s."""
    if unit in SHARES:
        return SHARES[unit]
    amount = unit.removesuffix("/s")
    power = " kmgt".find(amount[0].lower()) if amount not in ("bit", "byte") else 0
    return float((1024 if "iB" in amount else 1000) ** power * (1 if "bit" in amount else 8))


def is_rate(unit: str) -> bool:
    return unit.endswith("/s")


def ratio(unit: str, other: str) -> float | None:
    """How many of the other make one; None if they measure different things."""
    are_alike = (unit in SHARES, is_rate(unit)) == (other in SHARES, is_rate(other))
    return size(unit) / size(other) if are_alike else None


def of_value(suffix: str) -> str | None:
    """The unit written after a number, as in `45%` or `1.2 GB`."""
    if suffix == "%":
        return "percent"
    found = _AMOUNT.fullmatch(suffix)
    return _spelled(found) if found else None


def of_name(name: str) -> str | None:
    """The unit of data that a column's name states beyond doubt."""
    name = _CAMEL_BREAK.sub("_", name)
    found = list(_AMOUNT.finditer(name))
    if not found:
        return None
    last = found[-1]
    in_brackets = name[: last.end() - len(last[0].lstrip())].endswith(("(", "[", "\uff08"))
    # Counters with "Byte" in their name count kilobytes as often as bytes.
    is_stated = last["prefix"] or last["rate"] or in_brackets or last["base"][-1] in "sS"
    return _spelled(last) if is_stated else None


def _spelled(found: re.Match[str]) -> str | None:
    prefix, base, rate = found.groups("")
    prefix = _PREFIXES.get(prefix.lower(), prefix.lower())
    if base.lower() != "b":
        in_bits = base.lower().startswith("bit")
    elif base == "b" and not rate:
        return None  # Mb and mb are written for both.
    else:
        in_bits = base == "b" or rate == "PS"
    if len(prefix) == 2:
        amount = None if in_bits else f"{prefix.capitalize()}B"
    else:
        prefix = prefix.upper().replace("K", "k")
        amount = f"{prefix}bit" if in_bits else f"{prefix}B" if prefix else "byte"
    return amount and amount + "/s" * bool(rate)
