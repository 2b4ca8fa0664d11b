"""How long reading a history takes, against the csv module: `python -m benchmarks.reading`.

Each file is read in a new process. Times are CPU seconds, and the memory includes the file's bytes.
"""

import argparse
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from app.files import ReadingOptions, read_traffic
from benchmarks.cellular import Traffic
from benchmarks.plans import reading_seconds

VENDOR_HEADER = b"Start Time,Cell Name,Avg users,DL PRB (%),Cell Availability (%),Average CQI\n"


def write_export(path, cells, measure):
    path.write_bytes(Traffic(cells=cells).csv())
    if measure == "users":
        return
    plain = path.rename(path.with_suffix(".plain"))
    with plain.open("rb") as source, path.open("wb") as export:
        next(source)
        export.write(VENDOR_HEADER)
        for row, line in enumerate(source):
            load = min(100, 2 * float(line.rpartition(b",")[2]))
            export.write(b"%s,%.2f,100,%.2f\n" % (line.rstrip(), load, 6 + row % 700 / 100))


def read_once(path, measure):
    """Seconds, and the process's peak memory in MB."""
    data, options = path.read_bytes(), ReadingOptions(measure=measure)
    start = time.process_time()
    read_traffic(data, options)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.process_time() - start, peak / (1e6 if sys.platform == "darwin" else 1e3)


def apart(function, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true", help="also read 10,000 cells")
    print("| Cells | Measure | File | csv module | Reading | Ratio | Peak memory |")
    print("|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "history.csv"
        for cells in (1000, 10_000) if parser.parse_args().large else (1000,):
            for measure in "users", "prb_utilisation":
                apart(write_export, path, cells, measure)
                floor = reading_seconds(path)
                seconds, megabytes = apart(read_once, path, measure)
                print(
                    f"| {cells:,} | {measure} | {path.stat().st_size / 1e6:.0f} MB | {floor:.2f} s "
                    f"| {seconds:.2f} s | {seconds / floor:.1f} | {megabytes:,.0f} MB |"
                )


if __name__ == "__main__":
    main()
