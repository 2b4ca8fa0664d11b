"""Tells at a glance whether a field is data or words. Parsing it comes later."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_LONGEST = 100
_DIGITS_ALIKE = str.maketrans("0123456789", "1" * 10)
_NUMBER = re.compile(
    r"\s*[-+\u2212]?[$€£]? ?[.,]?\d[\d.,'\u00a0\u202f]*(?:[eE][-+]?\d+)? ?[%$€£]?\s*"
)
_DRESSED = re.compile(
    r"\s*(?:[-+\u2212]?\d[\d.,]*(?: ?(?:dB|EUR|USD|GBP|-|%|MHz)| (?:K|[kKMGT]i?B|PRBs?))"
    r"|\(\d[\d.,]*\)|\d[.,]\d+ ?(?:[-\u2013:]|to|\.\.) ?\d[\d.,]*)\s*"
)
_TIME = re.compile(
    r"\d:\d\d|^\s*\d{1,4}([-/.])\d\d?\1\d\d?|\d年\d|\d년 ?\d|^\s*\d{8}T\d\d"
    r"|^\s*\d\d?\.?[- /][^\W\d]{3,9}\.?[- /]\d\d|^\s*[^\W\d]{3,9}\.? \d\d?, \d{4}"
)


def is_number(field: str) -> bool:
    return len(field) <= _LONGEST and _NUMBER.fullmatch(field) is not None


def is_datum(field: str) -> bool:
    """Whether a field looks like a number, a date or a time."""
    return len(field) <= _LONGEST and _is_datum_shape(field.translate(_DIGITS_ALIKE))


def is_every_hour(fields: list[str]) -> bool:
    hours = [field.strip().lower().strip("h").zfill(2) for field in fields]
    return any(hours == [f"{hour + first:02}" for hour in range(24)] for first in (0, 1))


def hours_among(fields: list[str]) -> slice | None:
    """Where 24 fields in a row name the hours of a day."""
    starts = (at for at, field in enumerate(fields) if field.strip(" hH0") in ("", "1"))
    runs = (slice(start, start + 24) for start in starts)
    return next((run for run in runs if is_every_hour(fields[run])), None)


def all_data(fields: Iterable[str]) -> bool:
    distinct = set(fields)
    shapes = "\n".join(distinct).translate(_DIGITS_ALIKE).split("\n")
    return len(shapes) == len(distinct) and all(map(is_datum, set(shapes)))


@lru_cache(maxsize=4096)
def _is_datum_shape(shape: str) -> bool:
    shape = unicodedata.normalize("NFKC", shape)
    return bool(_NUMBER.fullmatch(shape) or _TIME.search(shape) or _DRESSED.fullmatch(shape))
