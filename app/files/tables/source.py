"""The table that was picked from a file."""

from dataclasses import dataclass

from app.files.tables.finding import Table
from app.files.tables.frame import Frame
from app.schemas.errors import ProblemError


@dataclass(frozen=True)
class Source:
    frame: Frame
    tables: list[Table]
    """The frame's table, and any that continue it under the same header."""
    number: int
    compression: str | None
    if_they_clash: ProblemError | None
    """The choice to offer if several tables turn out to give different values for the same rows."""
