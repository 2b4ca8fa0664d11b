import errno
import gzip
import hashlib
import os
import random
import tempfile

import pytest

from app.features.plans.example import example_history
from tests.support.jobs import fault_of

PREVIEW = "/v1/plans/preview"


@pytest.mark.parametrize(
    "save", [bytes, gzip.compress, lambda content: content.decode().encode("utf-16")]
)
def test_a_file_without_a_name_reads_as_one_with_a_name(client, save):
    content = save(example_history())
    named, nameless = (
        client.post(PREVIEW, files={"history": (name, content)}) for name in ("a.csv", None)
    )
    assert b"filename" not in nameless.request.read()[:200]
    assert (nameless.status_code, nameless.json()) == (200, named.json())


def test_a_large_file_without_a_name_arrives_byte_for_byte(drills):
    content = random.Random(0).randbytes(3_000_000)
    job = drills.client.post("/v1/drills/upload?wait=60", files={"upload": (None, content)}).json()
    assert job["result"]["upload_sha256"] == hashlib.sha256(content).hexdigest()


def test_a_form_past_the_parsers_limits_gets_a_remedy_that_works(client):
    many = client.post(PREVIEW, files=[("history", b"a,b")] * 1001)
    assert "one zip" in fault_of(many, 400)["remedy"]
    history, options = example_history(), "{}" + " " * 2**20
    as_text = client.post(PREVIEW, files={"history": history}, data={"options": options})
    assert "as a file" in fault_of(as_text, 400)["remedy"]
    assert client.post(PREVIEW, files={"history": history, "options": options.encode()}).is_success


def test_a_path_sent_in_place_of_its_file_is_told_apart(client):
    response = client.post(PREVIEW, files={"history": (None, "exports/traffic.csv")})
    assert "-F name=@path" in fault_of(response, 422)["cause"]
    assert fault_of(response, 422)["field"] == "history"


@pytest.mark.parametrize(
    ("number", "cause"), [(errno.ENOSPC, "is full"), (errno.EROFS, "cannot be written")]
)
def test_a_temporary_folder_that_fails_is_named_and_logged(
    client, monkeypatch, caplog, number, cause
):
    def fail(*_, **__):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(tempfile, "TemporaryFile", fail)
    response = client.post(PREVIEW, files={"history": b"a,b\n" * 2**19})
    assert f"temporary folder {cause}" in fault_of(response, 507)["cause"]
    (line,) = (record for record in caplog.records if record.name == "app.http.uploads")
    assert line.fields["request_id"] == response.headers["x-request-id"]
    assert os.strerror(number) in line.fields["reason"]
    assert client.post(PREVIEW, files={"history": example_history()}).status_code == 200
