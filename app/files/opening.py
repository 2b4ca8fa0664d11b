"""Opens an upload and picks the table to read."""

from collections.abc import Sequence

from app.files import limits, vocabulary
from app.files.columns.values import NameTest
from app.files.formats.detection import open_grids
from app.files.formats.unpacking import SUPPORTED, Uploads, unpack
from app.files.log import Log
from app.files.options import FileOptions
from app.files.tables.finding import find_tables
from app.files.tables.frame import Frame
from app.files.tables.source import Source
from app.files.text import counted, listing, quote
from app.files.times.time_columns import has_times, has_times_of_day
from app.schemas.errors import ProblemError

_TITLE_ROWS = 5
_MUCH_LARGER = 10


def open_source(
    data: Uploads,
    options: FileOptions,
    named: Sequence[str | None],
    is_wanted: NameTest,
    log: Log,
) -> Source:
    """Prefers a table with the `named` columns, then one with times and a wanted column."""
    if not isinstance(data, bytes):
        if len(data) != 1:
            raise log.bad_file("Several files were sent as one.", "Send one file.")
        data = data[0].data
    content = unpack(data, log)
    frames: list[Frame] = []
    sampled = 0
    for grid in open_grids(content, options, log):
        for table in find_tables(grid, log):
            frames.append(Frame(table))
            sampled += sum(map(len, table.sample)) + len(frames[-1].columns)
            if len(frames) > limits.TABLES or sampled > limits.SAMPLED_FIELDS:
                what = f"{limits.TABLES:,} tables, or fewer that are very wide"
                raise log.too_large(what, "Export one table.")
    if not frames:
        raise log.bad_file("The file has no rows with numbers or times.", SUPPORTED)
    frames = [frame for frame in frames if not _is_title(frame, is_wanted)] or frames

    def merit(frame: Frame) -> tuple[int, int, bool]:
        wanted = any(is_wanted(column.meaning) for column in frame.columns)
        found = sum(frame.find(name) is not None for name in named if name)
        return found, wanted + has_times(frame), not _is_totals(frame)

    offered = frames if options.table is None else _numbered(frames, options.table, log)
    merits = [merit(frame) for frame in offered] if len(offered) > 1 else [(0, 0, True)]
    most = max(merits)
    best = [frame for frame, value in zip(offered, merits, strict=True) if value == most]
    chosen = _one_table(best, frames, log)
    _tell_of_others(chosen, frames, options.table is not None, log)
    tables = [frame.table for frame in chosen]
    cause = f"Tables of the {log.file} file give different values for the same cells and times."
    choice = _which_table(cause, chosen, frames, log) if chosen[1:] else None
    return Source(chosen[0], tables, _number(chosen[0], frames), content.compression, choice)


def _is_title(frame: Frame, is_wanted: NameTest) -> bool:
    """A few lines such as "Exported, 2024-03-11" look like data, but are no table."""
    known = sum(map(vocabulary.is_known, frame.names))
    wanted = any(is_wanted(column.meaning) for column in frame.columns)
    return frame.table.size <= _TITLE_ROWS and known < 2 and not wanted


def _is_totals(frame: Frame) -> bool:
    labels = [
        column
        for column in frame.columns
        if vocabulary.identity_rank(column.name) is not None
        or (column.words.startswith("total") and not column.is_numeric)
    ]
    if not labels:
        table = frame.table
        return any(vocabulary.is_total(name or "") for name in (table.title, table.grid.sheet))
    return any(part.probes and all(map(vocabulary.is_total, part.probes)) for part in labels)


def _neighbours(frame: Frame, frames: list[Frame]) -> list[Frame]:
    return [other for other in frames if other.table.grid.sheet == frame.table.grid.sheet]


def _number(frame: Frame, frames: list[Frame]) -> int:
    return _neighbours(frame, frames).index(frame) + 1


def _numbered(frames: list[Frame], number: int, log: Log) -> list[Frame]:
    if found := [frame for frame in frames if _number(frame, frames) == number]:
        return found
    raise _which_table(f"The {log.file} file has no table {number}.", frames, frames, log)


def _one_table(best: list[Frame], frames: list[Frame], log: Log) -> list[Frame]:
    if len(best) == 1:
        return best
    first = best[0]
    names_cells = any(vocabulary.identity_rank(name) is not None for name in first.names)
    if names_cells and all(part.names == first.names and has_times_of_day(part) for part in best):
        log.notes.append(f"{len(best):,} tables with the same columns were read as one.")
        return best
    largest, second, *_ = sorted(best, key=lambda frame: -frame.table.size)
    if largest.table.size >= _MUCH_LARGER * second.table.size:
        return [largest]
    raise _which_table(f"The {log.file} file has several tables that fit.", best, frames, log)


def _which_table(cause: str, offered: list[Frame], frames: list[Frame], log: Log) -> ProblemError:
    sheets = list(dict.fromkeys(frame.table.grid.sheet or "" for frame in offered))
    if len(sheets) > 1:
        return log.choice("sheet", cause, sheets)
    numbers = [str(_number(frame, frames)) for frame in offered]
    return log.choice("table", f"{cause} It has {_described(offered, frames)}.", numbers)


def _described(some: list[Frame], frames: list[Frame]) -> str:
    parts = []
    for frame in some[:5]:
        table = frame.table
        sheet = f" of the sheet {quote(table.grid.sheet)}" if table.grid.sheet else ""
        about = quote(table.title) if table.title else listing(frame.names, 3)
        size = counted(table.size, "row")
        parts.append(f"table {_number(frame, frames)}{sheet} ({about}, {size})")
    return ", ".join(parts) + (f" and {len(some) - 5:,} more" if len(some) > 5 else "")


def _tell_of_others(chosen: list[Frame], frames: list[Frame], asked: bool, log: Log) -> None:
    others = [frame for frame in frames if frame not in chosen]
    if not others or asked:
        return
    message = f"{_described(chosen, frames)} was read, and not {_described(others, frames)}."
    if any(has_times_of_day(frame) and not _is_totals(frame) for frame in others):
        log.warn(f"{message} To read another, set {log.option('sheet')} or {log.option('table')}.")
    else:
        log.notes.append(f"Only {message}")
