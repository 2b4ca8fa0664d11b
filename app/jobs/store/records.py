"""What goes into the job store, and what comes out."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import BinaryIO

from app.jobs.schemas import JobSummary


@dataclass(frozen=True)
class Submission:
    owner: str
    kind: str
    lane: str
    request: str
    files: Mapping[str, BinaryIO]
    request_id: str
    idempotency_key: str | None
    fingerprint: str | None


@dataclass(frozen=True)
class StoredJob:
    """The request and result stay JSON text, so a job opens whatever today's schemas say."""

    summary: JobSummary
    request: str
    result: str | None

    def to_json(self) -> str:
        head = self.summary.model_dump_json().removesuffix("}")
        return f'{head},"request":{self.request},"result":{self.result or "null"}}}'
