import random

import pytest

from app.jobs.store.jobs import JobStore
from benchmarks.cellular import Traffic
from tests.app.jobs.store.record import read_fixture, restore
from tests.app.jobs.store.submitting import add

UPLOAD_BYTES = 20 * 2**20


def size_of(folder):
    return sum(file.stat().st_size for file in folder.iterdir())


@pytest.mark.parametrize("is_old", [False, True])
def test_the_space_of_an_upload_is_given_back(is_old, tmp_path, connect):
    url = f"sqlite:///{tmp_path}/jobs.sqlite"
    if is_old:
        restore(url, read_fixture(1, "sqlite")["sql"])
    (database := connect(url)).prepare()
    store, kept = JobStore(database), add(database, upload=b"kept")
    before = size_of(tmp_path)
    for remove in store.delete, store.cancel:
        job_id = add(database, upload=random.Random(0).randbytes(UPLOAD_BYTES))
        assert size_of(tmp_path) > UPLOAD_BYTES
        remove("a", job_id)
        assert size_of(tmp_path) < before + UPLOAD_BYTES / 100
    assert store.chunk(kept, "upload", 0) == b"kept"


def test_an_export_takes_a_fraction_of_its_size_and_comes_back_whole(tmp_path, connect):
    (database := connect(f"sqlite:///{tmp_path}/jobs.sqlite")).prepare()
    before, export = size_of(tmp_path), Traffic(cells=100).csv()
    job_id = add(database, upload=export)
    assert size_of(tmp_path) - before < len(export) / 3
    chunks = (JobStore(database).chunk(job_id, "upload", position) for position in range(9))
    assert b"".join(filter(None, chunks)) == export
