"""Opens uploads, packed or not, as streams that can be read again and again."""

import gzip
import io
import lzma
import re
import shutil
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import IO, NamedTuple, cast

from app.files import limits
from app.files.log import Log

_CHUNK_BYTES = 1 << 20
_TAR_READ_BYTES = 1 << 16
_IMPLAUSIBLE_RATIO = 100  # Exports pack about ten to one.
_DAMAGE = (
    *(OSError, EOFError, ValueError, RuntimeError, OverflowError),
    *(zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError),
)
_WORKBOOK_PARTS = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}
# What operating systems and spreadsheets leave in folders.
_LITTER = re.compile(r"(?:^|[/\\])(?:__MACOSX|\.DS_Store|\._|~\$|\.~lock|Thumbs\.db|desktop\.ini)")
SUPPORTED = "Send CSV, TSV, xlsx, JSON, Parquet or 3GPP XML, plain or in gzip, zip or tar."

Opener = Callable[[], IO[bytes]]


class Upload(NamedTuple):
    name: str
    data: bytes


Uploads = bytes | Sequence[Upload]


@dataclass(frozen=True)
class Content:
    open: Opener
    compression: str | None
    size: int
    name: str = ""
    binary_format: str | None = None
    """That of a workbook or of Parquet."""

    def head(self, size: int) -> bytes:
        with self.open() as stream:
            return stream.read(size)

    def chunks(self) -> Iterator[bytes]:
        with self.open() as stream:
            while chunk := stream.read(_CHUNK_BYTES):
                yield chunk


def unpack(uploads: Uploads, log: Log) -> list[Content]:
    """Checks the size and soundness of every file once, so that later passes cannot fail."""
    contents: list[Content] = []
    uploads = [Upload("", uploads)] if isinstance(uploads, bytes) else uploads
    for name, data in uploads:
        if not uploads[1:] or not _LITTER.search(name):
            with log.about(name if uploads[1:] else ""):
                contents += _unpack_upload(name, data, log)
    return contents


def _unpack_upload(name: str, data: bytes, log: Log) -> list[Content]:
    try:
        if data.startswith(b"\x1f\x8b") and _is_sure_to_overflow(data):
            _count_bytes("files", limits.UNPACKED_BYTES + 1, log)
        return list(_files(Content(partial(io.BytesIO, data), None, 0, name), 0, log))
    except _DAMAGE:
        raise log.bad_file(
            "The archive or workbook is damaged, cut short or protected by a password.",
            "Export or pack it again, without a password.",
        ) from None


def _files(content: Content, depth: int, log: Log) -> Iterator[Content]:
    if depth > limits.PACKING_DEPTH:
        cause = f"The file is packed more than {limits.PACKING_DEPTH} times over."
        raise log.bad_file(cause, "Unpack it, and pack the files once.")
    head, folder = content.head(512), f"{content.name}/" if content.name else ""
    binary_format = {b"PAR1": "parquet", b"\xd0\xcf\x11\xe0": "xls"}.get(head[:4])
    members: Iterator[tuple[str, Opener]]
    if head.startswith(b"\x1f\x8b"):
        packing, members = "gzip", iter([(content.name, partial(_gunzipped, content.open))])
    elif head[257:262] == b"ustar":
        packing, members = "tar", _tar_members(content, folder, log)
    elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not (
        binary_format := _workbook_kind(archive := _zip_archive(content, depth, log))
    ):
        packing, members = "zip", _zip_members(archive, folder, log)
    else:
        size = _measure(content, is_text=not binary_format, log=log)
        yield Content(content.open, content.compression, size, content.name, binary_format)
        return
    for name, opener in members:
        outermost = "tar" if packing == "tar" else content.compression or packing
        yield from _files(Content(opener, outermost, 0, name), depth + 1, log)


def _gunzipped(opener: Opener) -> IO[bytes]:
    return cast(IO[bytes], gzip.GzipFile(fileobj=opener(), mode="rb"))


def _zip_archive(content: Content, depth: int, log: Log) -> zipfile.ZipFile:
    stream = content.open()
    if depth:  # Its index is at the end, which packed streams reach only slowly.
        stream = io.BytesIO(inner := stream.read(limits.WORKBOOK_TEXT_BYTES + 1))
        if log.total("inner archives", len(inner)) > limits.WORKBOOK_TEXT_BYTES:
            what = f"{limits.WORKBOOK_TEXT_BYTES >> 20} MiB of packed workbooks and archives"
            raise log.too_large(what, "Send CSV.")
    archive = zipfile.ZipFile(stream)
    _count_bytes("zip members", sum(member.file_size for member in archive.infolist()), log)
    return archive


def _workbook_kind(archive: zipfile.ZipFile) -> str | None:
    names = {name.replace("\\", "/").lower() for name in archive.namelist()}
    return next((kind for part, kind in _WORKBOOK_PARTS.items() if part in names), None)


def _zip_members(archive: zipfile.ZipFile, folder: str, log: Log) -> Iterator[tuple[str, Opener]]:
    for member in archive.infolist():
        _count_entry(log)
        if not member.is_dir() and not _LITTER.search(member.filename):
            # Python unpacks the other methods without a bound on memory.
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise log.bad_file("The zip archive uses a method other than deflate.", SUPPORTED)
            yield folder + member.filename, partial(archive.open, member)


class _ShortReads(io.BufferedReader):
    """tarfile reads an extended header whole, whatever size it claims."""

    def read(self, size: int | None = -1, /) -> bytes:
        if size is None or not 0 <= size <= 2 * _TAR_READ_BYTES:
            raise tarfile.ReadError
        return super().read(size)


def _tar_members(content: Content, folder: str, log: Log) -> Iterator[tuple[str, Opener]]:
    """Each is packed again on its own, since a tar in gzip can be read only from its start."""
    size = 0
    for chunk in content.chunks():
        _count_bytes("tar archives", len(chunk), log)
        size += len(chunk)
    if size % tarfile.BLOCKSIZE:
        raise tarfile.ReadError
    with tarfile.open(fileobj=_ShortReads(cast(io.RawIOBase, content.open())), mode="r:") as tar:
        for member in tar:
            _count_entry(log)
            if member.isfile() and not _LITTER.search(member.name):
                _count_bytes("tar members", member.size, log)
                packed = io.BytesIO()
                with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=1) as stream:
                    source = cast(IO[bytes], tar.extractfile(member))
                    shutil.copyfileobj(source, stream, _TAR_READ_BYTES)
                opener = partial(_gunzipped, partial(io.BytesIO, packed.getvalue()))
                yield folder + member.name.removeprefix("./"), opener
        if tar.offset >= size:  # A whole archive ends in empty blocks.
            raise tarfile.ReadError


def _is_sure_to_overflow(gzipped: bytes) -> bool:
    """Unpacking up to the limit takes seconds; a start that packs far too well tells at once."""
    source = io.BytesIO(gzipped)
    with gzip.GzipFile(fileobj=source) as stream:
        ratio = stream.seek(32 * _CHUNK_BYTES) / source.tell()
    return ratio > _IMPLAUSIBLE_RATIO and ratio * len(gzipped) > 1.2 * limits.UNPACKED_BYTES


def _count_entry(log: Log, kind: str = "entries") -> None:
    if log.total(kind, 1) > limits.FILES:
        raise log.too_large(f"{limits.FILES:,} files in it")


def _count_bytes(kind: str, size: int, log: Log) -> None:
    if log.total(f"bytes of {kind}", size) > limits.UNPACKED_BYTES:
        raise log.too_large(f"{limits.UNPACKED_BYTES >> 30} GiB when unpacked")


def _measure(content: Content, *, is_text: bool, log: Log) -> int:
    _count_entry(log, "files")
    size = 0
    for chunk in content.chunks():
        size += len(chunk)
        _count_bytes("files", len(chunk), log)
        if is_text and log.total("lines", chunk.count(b"\n") or chunk.count(b"\r")) > limits.ROWS:
            raise log.too_large(f"{limits.ROWS:,} rows")
    return size
