"""Collects what there is to tell about one file, and words its errors."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from app.files.results import SkippedRows
from app.files.text import counted, listing, quote
from app.schemas.errors import ProblemError

_ROWS_SHOWN = 10
_CANDIDATES_SHOWN = 200


@dataclass
class Log:
    file: str
    """The upload's name in the request."""
    prefix: str = ""
    """Where this file's options stand among the plan's."""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    skipped: dict[str, SkippedRows] = field(default_factory=dict)
    lost: list[str] = field(default_factory=list)
    """The reasons for skipping that call for a warning."""

    def option(self, name: str) -> str:
        return f"`{self.prefix}{name}`"

    def warn(self, message: str) -> None:
        self.warnings.append(f"In the {self.file} file, {message}")

    def skip(self, reason: str, rows: Sequence[int] | NDArray[np.int32], *, expected: bool) -> None:
        """Rows that are `expected` to go, such as titles and totals, earn no warning."""
        if len(rows):
            if not expected and reason not in self.lost:
                self.lost.append(reason)
            entry = self.skipped.setdefault(reason, SkippedRows(reason=reason, count=0, rows=[]))
            entry.count += len(rows)
            first = np.sort(rows)[:_ROWS_SHOWN].tolist()
            entry.rows = sorted({*entry.rows, *first})[:_ROWS_SHOWN]

    def tally(self, reason: str) -> str:
        entry = self.skipped[reason]
        return f"{counted(entry.count, 'row')} with {reason} (first: row {entry.rows[0]})"

    def bad_file(self, cause: str, remedy: str) -> ProblemError:
        return ProblemError(self.file, cause, remedy)

    def too_large(self, what: str, remedy: str = "Export fewer cells or days.") -> ProblemError:
        return ProblemError(self.file, f"The file has more than {what}.", remedy, status=413)

    def bad_option(
        self, name: str, cause: str, remedy: str, candidates: Sequence[str] = ()
    ) -> ProblemError:
        shown = list(candidates[:_CANDIDATES_SHOWN]) or None
        return ProblemError(f"options.{self.prefix}{name}", cause, remedy, candidates=shown)

    def choice(
        self, name: str, cause: str, candidates: Sequence[str], otherwise: str = ""
    ) -> ProblemError:
        remedy = f"Set the option {self.option(name)} to one of {listing(candidates)}. {otherwise}"
        return self.bad_option(name, cause, remedy.strip(), candidates)

    def value_choice(
        self, column: str, cause: str, values: Sequence[str], otherwise: str = ""
    ) -> ProblemError:
        remedy = (
            f"Set the option {self.option('where')} to {{{quote(column)}: {quote(values[0])}}}, "
            f"with one of {listing(values)}. {otherwise}"
        )
        return self.bad_option(f"where.{column}", cause, remedy.strip(), values)
