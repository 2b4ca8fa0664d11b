"""Reads a multipart form, with its files in the temporary folder."""

import errno
import logging
import tempfile
from collections.abc import Collection
from typing import Any, get_args

from fastapi import Request
from fastapi import UploadFile as DeclaredFile
from python_multipart.multipart import parse_options_header
from starlette.datastructures import FormData, UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from app.runtime.logs import fields
from app.schemas.errors import ProblemError

log = logging.getLogger(__name__)

LONGEST_PATH_BYTES = 4096
# By the start of the parser's message.
REMEDIES = {
    "Too many files": "Send them in one zip or tar.",
    "Part exceeded": "Attach it as a file, as curl does with -F name=@path.",
}


def file_fields(form: Any) -> set[str]:
    """The fields of a form's schema that take a file, and no text."""
    types = {name: _types_in(field.annotation) for name, field in form.model_fields.items()}
    return {name for name, each in types.items() if DeclaredFile in each and str not in each}


def _types_in(annotation: object) -> list[object]:
    return [annotation, *(each for inner in get_args(annotation) for each in _types_in(inner))]


async def read_form(request: Request, files: Collection[str]) -> FormData:
    """A part named in `files` is a file even if it has no file name."""
    try:
        form = await _Parser(request, files).parse()
    except MultiPartException as error:
        known = (remedy for start, remedy in REMEDIES.items() if error.message.startswith(start))
        remedy = next(known, "Check the body against its Content-Type and the example in /docs.")
        raise ProblemError(None, error.message, remedy, 400) from None
    except OSError as error:
        raise _cannot_store(error, request.scope["request_id"]) from None
    return FormData([(name, await _file_or_text(part)) for name, part in form.multi_items()])


class _Parser(MultiPartParser):
    def __init__(self, request: Request, files: Collection[str]) -> None:
        super().__init__(request.headers, request.stream())
        self._files = {name.encode() for name in files}

    def on_headers_finished(self) -> None:
        part = self._current_part
        _, options = parse_options_header(part.content_disposition)
        if options.get(b"name") in self._files and b"filename" not in options:
            part.content_disposition = b'form-data; name="%s"; filename=""' % options[b"name"]
        super().on_headers_finished()


async def _file_or_text(part: str | UploadFile) -> str | UploadFile:
    """One short line without a file name is a placeholder or a path, not a file's contents."""
    if isinstance(part, str) or part.filename or (part.size or 0) > LONGEST_PATH_BYTES:
        return part
    text = (await part.read()).decode(errors="replace")
    if text.isprintable() and not text.startswith(("[", "{")):
        await part.close()
        return text
    await part.seek(0)
    return part


def _cannot_store(error: OSError, request_id: str) -> ProblemError:
    details = fields(request_id=request_id, folder=tempfile.tempdir, reason=str(error))
    log.error("an upload could not be written to the temporary folder", extra=details)
    is_full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
    return ProblemError(
        None,
        f"The server's temporary folder {'is full' if is_full else 'cannot be written'}, so it "
        "could not take the upload.",
        "Send it again once the operator has made room there, or pointed TMPDIR elsewhere.",
        507,
    )
