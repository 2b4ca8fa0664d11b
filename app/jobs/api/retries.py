"""Idempotency keys: when a submission repeats one that was stored, by any release."""

import hashlib
import json
import re
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, BinaryIO

from fastapi import Header
from pydantic import BeforeValidator, ValidationError

from app.jobs.contract import JobKind
from app.jobs.store.records import KeyHolder
from app.schemas.errors import ProblemError
from solver import SolverError

# A string as structured fields write it (RFC 8941), which the header's specification asks for.
_QUOTED = re.compile(r'"((?:[^"\\]|\\["\\])+)"')


def _unquoted(key: str | None) -> str | None:
    quoted = _QUOTED.fullmatch(key or "")
    return re.sub(r"\\(.)", r"\1", quoted[1]) if quoted else key


IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Sending the same key and request again returns the same job. Quotes around "
        "the key make no difference.",
    ),
    BeforeValidator(_unquoted),
]


def spellings(key: str) -> tuple[str, str]:
    """How the key is stored, and how format 1 stored it if it came in quotes."""
    return key, '"' + re.sub(r'["\\]', r"\\\g<0>", key) + '"'


def digests_of(files: Mapping[str, BinaryIO]) -> dict[str, str]:
    digests = {}
    for name, file in files.items():
        file.seek(0)
        digests[name] = hashlib.file_digest(file, "sha256").hexdigest()  # type: ignore[arg-type]
    return digests


def fingerprint_of(kind: JobKind[Any, Any], request: str, digests: Mapping[str, str]) -> str:
    """It is stored with jobs, so it must never change."""
    whole = json.dumps([kind.name, json.loads(request), digests], sort_keys=True)
    return hashlib.sha256(whole.encode()).hexdigest()


def repeated_job(
    holders: Sequence[KeyHolder], kind: JobKind[Any, Any], request: str, digests: Mapping[str, str]
) -> str:
    """The id of the job that has this request, although without the fields added since."""
    for job in holders:
        has_same_files = job.fingerprint == fingerprint_of(kind, job.request, digests)
        if has_same_files and _as_of_today(kind, job.request) == json.loads(request):
            return job.id
    raise ProblemError(
        "Idempotency-Key",
        f"This key was already used for a different request, job {holders[0].id}.",
        "Use a new key for a new request.",
    )


def _as_of_today(kind: JobKind[Any, Any], stored_request: str) -> object:
    try:
        request = kind.request.model_validate_json(stored_request)
    except (ValidationError, ProblemError, SolverError):
        return None
    return json.loads(request.model_dump_json(by_alias=True))
