"""Turns the measurement XML of 3GPP TS 32.435 into a table for each class of measured object."""

import csv
import io
import re
from datetime import datetime, timedelta
from xml.parsers import expat

from app.files import limits, vocabulary
from app.files.formats.decoding import Text
from app.files.formats.delimited import converted_grid
from app.files.formats.grid import Grid
from app.files.log import Log
from app.files.text import quote
from app.schemas.errors import ProblemError
from app.schemas.wording import counted

Record = dict[str, str]

# TS 28.532 keeps the same elements under another root.
_ROOT = re.compile(r"\s*<.*?\b(?:measCollecFile|measDataFile)\b", re.DOTALL)
_DURATION = re.compile(r"P(?:(\d{1,3})D)?(?:T(?:(\d{1,3})H)?(?:(\d{1,5})M)?(?:(\d{1,7})S)?)?")
_NAME_PART = re.compile(r"([^=,:/]+)=([^,]*)")
_MOST_NAME_PARTS = 16
_REMEDY = "Send the file as the network wrote it."


def looks_like_measurements(head: str) -> bool:
    return _ROOT.match(head) is not None


def measurement_grids(text: Text) -> list[Grid]:
    log = text.log
    if log.total("XML bytes", text.content.size) > limits.XML_BYTES:
        raise log.too_large(f"{limits.XML_BYTES >> 20} MiB of XML", "Send fewer counters, or CSV.")
    reader = _Reader(log)
    try:
        for piece in text.pieces():
            reader.parser.Parse(piece, False)
        reader.parser.Parse("", True)
    except expat.ExpatError as error:
        cause = f"The XML is not valid on line {error.lineno}: {expat.ErrorString(error.code)}."
        raise log.bad_file(cause, _REMEDY) from None
    if reader.suspect:
        log.warn("some results are marked as suspect, and were used all the same.")
    tables = reader.tables
    of_cells = [keys for keys in tables if any(map(vocabulary.names_a_cell, keys))]
    return [_grid(list(tables[keys].values()), keys, log) for keys in of_cells or tables]


def _grid(records: list[Record], keys: tuple[str, ...], log: Log) -> Grid:
    names = list(dict.fromkeys(name for record in records for name in record))
    log.check_width(len(names))
    if log.total("fields", len(names) * len(records)) > limits.FIELDS:
        raise log.too_large(f"{limits.FIELDS:,} fields", "Export fewer counters.")
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    for record in records:
        writer.writerow([record.get(name, "") for name in names])
        if output.tell() > limits.XML_BYTES:
            break
    if log.total("XML as text", output.tell()) > limits.XML_BYTES:
        raise log.too_large(f"{limits.XML_BYTES >> 20} MiB of results and their names")
    return converted_grid(output.getvalue().encode(), "xml", log, names=names, title=",".join(keys))


class _Reader:
    """Gathers one record for each object and period, whichever groups its counters come in."""

    def __init__(self, log: Log) -> None:
        self.tables: dict[tuple[str, ...], dict[tuple[str, str, str], Record]] = {}
        self.suspect = False
        self.parser = expat.ParserCreate()
        self.parser.buffer_text = True
        self.parser.StartDoctypeDeclHandler = self._refuse_doctype
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self._text: list[str] = []
        self.parser.CharacterDataHandler = self._text.append
        self._log = log
        self._element = self._position = ""
        self._period: Record = {}
        self._types: dict[str, str] = {}
        self._record: Record = {}
        self._depth = self._values = self._results = 0

    def _refuse_doctype(self, *_: object) -> None:
        raise self._log.bad_file(
            "The XML has a DOCTYPE, which can declare entities, and those are refused.",
            "Remove it: measurement files need none.",
        )

    def _fault(self, what: str) -> ProblemError:
        return self._log.bad_file(f"Line {self.parser.CurrentLineNumber} has {what}.", _REMEDY)

    def _start(self, tag: str, attributes: Record) -> None:
        self._text.clear()
        self._depth += 1
        if self._depth > limits.NESTING:
            raise self._fault(f"elements nested more than {limits.NESTING} deep")
        match tag.rpartition(":")[2]:
            case "r" | "measType":
                self._position = attributes.get("p", "")
            case "measValue":
                self._start_object(attributes.get("measObjLdn", ""))
            case "measInfo":
                self._types, self._period = {}, {}
            case "granPeriod":
                self._period = self._period_of(attributes)
            case "managedElement" | "measEntity":
                self._element = attributes.get("localDn") or attributes.get("userLabel", "")

    def _end(self, tag: str) -> None:
        self._depth -= 1
        text = "".join(self._text)
        self._text.clear()
        match tag.rpartition(":")[2]:
            case "r":
                self._results += 1
                self._add(self._position or str(self._results), " ".join(text.split()))
            case "measResults":
                results = text.split(maxsplit=len(self._types))
                if len(results) != len(self._types):
                    raise self._fault(
                        f"not one result for each of {counted(len(self._types), 'counter')}"
                    )
                for position, result in zip(self._types, results, strict=True):
                    self._add(position, result)
            case "measType":
                self._types[self._position or str(len(self._types) + 1)] = text.strip()
                self._count(1)
            case "measTypes":
                names = text.split(maxsplit=limits.COLUMNS)
                self._types = {str(position): name for position, name in enumerate(names, 1)}
            case "suspect":
                self.suspect |= text.strip().lower() in ("true", "1")

    def _period_of(self, attributes: Record) -> Record:
        end, duration = attributes.get("endTime", ""), attributes.get("duration", "")
        try:
            parts = _DURATION.fullmatch(duration.strip())
            days, hours, minutes, seconds = map(int, parts.groups("0") if parts else ())
            length = timedelta(days, hours=hours, minutes=minutes, seconds=seconds)
            start = datetime.fromisoformat(end.strip()) - length
        except (ValueError, OverflowError):
            raise self._fault(f"a period of {quote(duration)} that ends at {quote(end)}") from None
        return {"time": start.isoformat(), "granularity (s)": f"{length.total_seconds():.0f}"}

    def _start_object(self, name: str) -> None:
        if not self._period:
            raise self._fault("results without a granPeriod")
        if len(name) > limits.NAME_CHARACTERS * 4:
            raise self._fault("an object's name that is too long")
        # FDD and TDD cells have the same counters, and are one class here.
        parts = {
            re.sub(r"(?<=Cell)[FT]DD$", "", key.strip()): value.strip()
            for key, value in _NAME_PART.findall(name)[-_MOST_NAME_PARTS:]
        }
        records = self.tables.setdefault(tuple(parts), {})
        if len(self.tables) > limits.TABLES:
            raise self._log.too_large(f"{limits.TABLES:,} classes of object")
        key = self._element, name, self._period["time"] + self._period["granularity (s)"]
        if key not in records:
            records[key] = self._period | {
                "managed element": self._element,
                **parts,
                "object": name,
            }
            self._count(len(records[key]))
        self._record, self._results = records[key], 0

    def _add(self, position: str, result: str) -> None:
        if position not in self._types:
            raise self._fault(f"a result at position {quote(position)}, which no measType names")
        self._record[self._types[position]] = result
        self._count(1)

    def _count(self, values: int) -> None:
        self._values += values
        if self._values > limits.DOCUMENT_VALUES:
            raise self._log.too_large(f"{limits.DOCUMENT_VALUES:,} values in one XML file")
