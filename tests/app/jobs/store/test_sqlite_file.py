import pytest

from app.jobs.store.jobs import JobStore
from tests.app.jobs.store.record import read_fixture, restore
from tests.app.jobs.store.submitting import add

UPLOAD_BYTES = 20 * 2**20


@pytest.mark.parametrize("is_old", [False, True])
def test_the_space_of_an_upload_is_given_back(is_old, tmp_path, connect):
    def size():
        return sum(file.stat().st_size for file in tmp_path.iterdir())

    url = f"sqlite:///{tmp_path}/jobs.sqlite"
    if is_old:
        restore(url, read_fixture(1, "sqlite")["sql"])
    (database := connect(url)).prepare()
    store, kept = JobStore(database), add(database, upload=b"kept")
    before = size()
    for remove in store.delete, store.cancel:
        job_id = add(database, upload=bytes(UPLOAD_BYTES))
        assert size() > UPLOAD_BYTES
        remove("a", job_id)
        assert size() < before + UPLOAD_BYTES / 100
    assert store.chunk(kept, "upload", 0) == b"kept"
