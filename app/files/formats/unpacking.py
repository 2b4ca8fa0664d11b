"""Opens an upload, packed or not, as a stream that can be read again and again."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import IO, NamedTuple, cast

from app.files import limits
from app.files.log import Log
from app.files.text import listing

_CHUNK_BYTES = 1 << 20
_IMPLAUSIBLE_RATIO = 100  # Exports pack about ten to one.
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, OverflowError, zipfile.BadZipFile)
_WORKBOOK_PARTS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}
_OTHER_KINDS = {
    b"%PDF": "a PDF document",
    b"PAR1": "a Parquet file",
    b"SQLite format": "a SQLite database",
    b"\x89PNG": "an image",
    b"\xff\xd8\xff": "an image",
    b"BZh9": "packed with bzip2",
    b"\xfd7zXZ": "packed with xz",
    b"7z\xbc\xaf": "packed with 7-Zip",
    b"Rar!": "packed with RAR",
    b"\x28\xb5\x2f\xfd": "packed with Zstandard",
    b"\x1f\x8b": "packed twice",
}
SUPPORTED = "Send CSV, TSV, xlsx, JSON or JSON Lines, plain or gzipped."


class Upload(NamedTuple):
    name: str
    data: bytes


Uploads = bytes | Sequence[Upload]


@dataclass(frozen=True)
class Content:
    open: Callable[[], IO[bytes]]
    compression: str | None
    size: int

    def head(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def chunks(self) -> Iterator[bytes]:
        with self.open() as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                yield chunk


def unpack(data: bytes, log: Log) -> Content:
    """Checks the size and soundness of the content once, so that later passes cannot fail."""
    try:
        opener, compression = _opener(data, log)
        content = Content(opener, compression, _measure(Content(opener, compression, 0), log))
    except (*_DAMAGE, zlib.error, lzma.LZMAError):
        raise log.bad_file(
            "The archive or workbook is damaged, cut short or protected by a password.",
            "Export or pack it again, without a password.",
        ) from None
    _refuse_other_kinds(content.head(512), log)
    return content


def workbook_format(content: Content, log: Log) -> str | None:
    signature = content.head(4)
    if signature not in (b"PK\x03\x04", b"\xd0\xcf\x11\xe0"):
        return None
    if content.size > limits.WORKBOOK_TEXT_BYTES:
        raise log.too_large(f"{limits.WORKBOOK_TEXT_BYTES >> 20} MiB of workbook", "Send CSV.")
    if signature != b"PK\x03\x04":
        return "xls"
    try:
        return _workbook_kind(zipfile.ZipFile(io.BytesIO(content.head(content.size)))) or "xlsx"
    except _DAMAGE:
        return "xlsx"  # The workbook reader reports the damage.


def _workbook_kind(archive: zipfile.ZipFile) -> str | None:
    names = {name.replace("\\", "/").lower() for name in archive.namelist()}
    return next((kind for part, kind in _WORKBOOK_PARTS.items() if part in names), None)


def _opener(data: bytes, log: Log) -> tuple[Callable[[], IO[bytes]], str | None]:
    if data.startswith(b"\x1f\x8b"):
        if _is_sure_to_overflow(data):
            raise log.too_large(f"{limits.UNPACKED_BYTES >> 30} GiB when unpacked")
        return lambda: cast(IO[bytes], gzip.GzipFile(fileobj=io.BytesIO(data))), "gzip"
    if data.startswith(b"PK\x03\x04"):
        archive = zipfile.ZipFile(io.BytesIO(data))
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            raise log.too_large(f"{limits.UNPACKED_BYTES >> 30} GiB when unpacked")
        if not _workbook_kind(archive):
            member = _only_member(archive, log)
            return lambda: archive.open(member), "zip"
    return lambda: io.BytesIO(data), None


def _is_sure_to_overflow(gzipped: bytes) -> bool:
    """Unpacking up to the limit takes seconds; a start that packs far too well tells at once."""
    source = io.BytesIO(gzipped)
    with gzip.GzipFile(fileobj=source) as stream:
        ratio = stream.seek(32 * _CHUNK_BYTES) / source.tell()
    return ratio > _IMPLAUSIBLE_RATIO and ratio * len(gzipped) > 1.2 * limits.UNPACKED_BYTES


def _only_member(archive: zipfile.ZipFile, log: Log) -> zipfile.ZipInfo:
    members = [
        member
        for member in archive.infolist()
        if not member.filename.endswith(("/", ".DS_Store")) and "__MACOSX" not in member.filename
    ]
    if len(members) != 1:
        names = listing([member.filename for member in members]) or "none"
        raise log.bad_file(f"The zip archive must hold one file, and holds {names}.", SUPPORTED)
    # Python unpacks the other methods without a bound on memory.
    if members[0].compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise log.bad_file("The zip archive uses a method other than deflate.", SUPPORTED)
    return members[0]


def _measure(content: Content, log: Log) -> int:
    size = lines = 0
    for chunk in content.chunks():
        size += len(chunk)
        lines += chunk.count(b"\n") or chunk.count(b"\r")
        if size > limits.UNPACKED_BYTES:
            raise log.too_large(f"{limits.UNPACKED_BYTES >> 30} GiB when unpacked")
        if lines > limits.ROWS:
            raise log.too_large(f"{limits.ROWS:,} rows")
    return size


def _refuse_other_kinds(head: bytes, log: Log) -> None:
    if not head:
        raise log.bad_file(
            "The file is empty.", "Check that the export finished, and send it again."
        )
    if head[257:262] == b"ustar":
        raise log.bad_file("The file is a tar archive.", SUPPORTED)
    for signature, kind in _OTHER_KINDS.items():
        if head.startswith(signature):
            raise log.bad_file(f"The file is {kind}.", SUPPORTED)
