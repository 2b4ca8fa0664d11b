"""A history, written in a random way that some tool uses, is read back exactly."""

import csv
import gzip
import io
import json
import random
from datetime import datetime, timedelta

import pytest

from app.schemas.errors import ProblemError
from tests.app.files.exports import (
    assert_holds,
    plain,
    prices,
    samples,
    seconds,
    snr,
    traffic,
    workbook,
)

PATTERNS = [
    *("%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%dT%H:%M:%S.000+02:00", "%Y/%m/%d %H:%M"),
    *("%d.%m.%Y %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M:%S %p", "%d-%b-%y %H:%M", "%Y%m%d%H%M"),
    *("%a %b %d %H:%M:%S GMT+00:00 %Y", "%B %d, %Y %I:%M %p", "%Y%m%dT%H%M%S", "%d/%m/%y %H:%M"),
    *("%a, %d %b %Y %H:%M:%S +0100", "%Y-%m-%d %H.%M.%S", "%d%b%Y:%H:%M:%S", "%Y-%m-%d_%H:%M"),
]
SPELLINGS = [
    *(lambda time, pattern=pattern: time.strftime(pattern) for pattern in PATTERNS),
    lambda time: str(seconds(time)),
    lambda time: str(seconds(time) * 1000),
    lambda time: f"{(time - datetime(1899, 12, 30)) / timedelta(days=1):.6f}",
]
NAMES = {
    "utf-8": ["Köln, Süd", '北京 "1"', "007", "1-2-3"],
    "utf-8-sig": ["Ωmega", "a;b", "12"],
    "utf-16": ["Москва 1", "Москва 2"],
    "utf-16-le": ["north", "south"],
    "cp1252": ["Besançon", "Málaga", "3E5"],
}


def seeds(ordinary, with_drills):
    drills = (pytest.param(seed, marks=pytest.mark.drill) for seed in range(ordinary, with_drills))
    return [*range(ordinary), *drills]


def as_text(table, rng):
    separator = rng.choice(",;\t|")
    if separator != "," and rng.random() < 0.5:
        table = [
            [str(part).replace(".", ",") if isinstance(part, float) else part for part in row]
            for row in table
        ]
    output = io.StringIO()
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    ending = rng.choice(["\n", "\r\n", "\r"])
    csv.writer(output, delimiter=separator, quoting=quoting, lineterminator=ending).writerows(table)
    return output.getvalue()


@pytest.mark.parametrize("seed", seeds(80, 200))
def test_what_is_written_is_read(seed, request):
    if seed // len(SPELLINGS) % 2:
        request.getfixturevalue("as_if_large")
    rng = random.Random(seed)
    encoding = rng.choice(list(NAMES))
    start = datetime(2023, 1, 1) + timedelta(days=rng.randrange(700))
    rows = [
        (time, cell, round(rng.uniform(0, 300), rng.choice([0, 1, 2])))
        for time, cell, _ in samples(NAMES[encoding], 96, start)
        if time.hour % 6 == 0
    ]
    rng.shuffle(rows)
    spell = SPELLINGS[seed % len(SPELLINGS)]
    header = ["Start time", "Cell name", "Avg users", "PRB usage (%)", "Vendor"]
    order = rng.sample(range(5), 5)
    table = [header, *([spell(t), c, u, rng.randrange(999) / 10, "Acme"] for t, c, u in rows)]
    table = [[row[place] for place in order] for row in table]
    records = [dict(zip(table[0], row, strict=True)) for row in table[1:]]
    if rng.random() < 0.5:
        table = [
            ["KPI report"],
            ["Exported", "2025-01-31 09:15"],
            [],
            *table,
            [],
            ["End of report"],
        ]
    kind = rng.choices(["text", "json", "jsonl", "xlsx"], [12, 3, 3, 1])[0]
    if kind == "xlsx":
        data = workbook(Data=table)
    elif kind == "json":
        data = json.dumps({"status": "ok", "rows": records}, ensure_ascii=False).encode(encoding)
    elif kind == "jsonl":
        data = "\n".join(map(json.dumps, records)).encode(encoding)
    else:
        data = as_text(table, rng).encode(encoding)
    assert_holds(traffic(gzip.compress(data) if rng.random() < 0.3 else data), rows)


@pytest.mark.parametrize("seed", seeds(30, 100))
def test_a_damaged_file_is_read_or_refused_and_never_crashes(seed, request):
    if seed % 2:
        request.getfixturevalue("as_if_large")
    rng = random.Random(seed)
    rows = samples(hours=rng.choice([1, 2, 10]))
    records = [{"time": str(t), "cell": c, "users": u} for t, c, u in rows]
    data = bytearray(rng.choice([plain(rows), plain(rows), json.dumps(records)]).encode())
    for _ in range(rng.choice([1, 3, 20])):
        at = rng.randrange(len(data) + 1)
        data[at : at + rng.randrange(12)] = rng.choices(b'",;\n\t .:-/0199eE{[\xff\x00', k=2)
    for read, field in ((traffic, "values"), (prices, "prices"), (snr, "snr_db")):
        try:
            result = read(bytes(data))
        except ProblemError as error:
            outcome = error.fault.remedy
        else:
            outcome = len(getattr(result, field)) == result.report.rows_used > 0
        assert outcome
