"""Files to read: given one by one, in a folder, or inside archives."""

import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePath
from typing import IO

from django.utils.translation import gettext as _

from riskapp.core.errors import BadFile

MAX_UNPACKED_BYTES = 4 * 2**30  # a yearly COTAHIST is about 1 GB
MAX_ARCHIVE_FILES = 1000
_MAX_NESTING = 2  # B3 serves some files as a zip inside a zip
_HEAD_BYTES = 8192


@dataclass(frozen=True)
class Source:
    name: str
    size: int
    opener: Callable[[], AbstractContextManager[IO[bytes]]]

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        try:
            with self.opener() as stream:
                yield stream
        except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError):
            raise BadFile(self.name, _("The archive is damaged or incomplete.")) from None
        except OSError as error:
            raise BadFile(self.name, _("Cannot be read: %(cause)s.") % {"cause": error.strerror}) from None

    @cached_property
    def head(self) -> bytes:
        with self.open() as stream:
            return stream.read(_HEAD_BYTES)

    @property
    def stem(self) -> str:
        return PurePath(self.name).name.partition(".")[0]

    @property
    def is_zip(self) -> bool:
        return self.head.startswith((b"PK\x03\x04", b"PK\x05\x06"))


def _is_litter(name: str) -> bool:
    """Hidden files, and what Excel and macOS leave beside the real ones."""
    return any(part.startswith((".", "~$", "__MACOSX")) for part in PurePath(name).parts)


def files_in(path: Path) -> list[Path]:
    """The file itself, or the tables and archives in a folder."""
    if not path.is_dir():
        return [path]
    suffixes = {".csv", ".tsv", ".txt", ".xlsx", ".xls", ".zip", ".json", ".xml", ".html"}
    return sorted(
        file for file in path.iterdir() if file.suffix.lower() in suffixes and not _is_litter(file.name)
    )


def sources_in(path: Path, name: str | None = None) -> Iterator[Source]:
    name = name or path.name
    if not path.is_file():
        raise BadFile(str(path), _("There is no such file."))
    yield from _unpacked(Source(name, path.stat().st_size, lambda: path.open("rb")), _MAX_NESTING)


def _unpacked(source: Source, nesting: int) -> Iterator[Source]:
    if not source.is_zip:
        yield source
        return
    with source.open() as stream, zipfile.ZipFile(stream) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
    if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES or len(members) > MAX_ARCHIVE_FILES:
        message = _("The archive holds more than %(size)s GB or %(count)s files.")
        raise BadFile(
            source.name, message % {"size": MAX_UNPACKED_BYTES // 2**30, "count": MAX_ARCHIVE_FILES}
        )
    if any(member.filename == "[Content_Types].xml" for member in members):
        yield source  # a workbook
        return
    members = [member for member in members if not _is_litter(member.filename)]
    if any(member.flag_bits & 1 for member in members):
        raise BadFile(source.name, _("The archive is protected by a password."))
    if not members or nesting == 0:
        raise BadFile(source.name, _("The archive is empty, or holds archives within archives."))
    for member in members:
        yield from _unpacked(_member(source, member), nesting - 1)


def _member(archive: Source, member: zipfile.ZipInfo) -> Source:
    @contextmanager
    def opened() -> Iterator[IO[bytes]]:
        with archive.opener() as stream, zipfile.ZipFile(stream) as zipped, zipped.open(member) as inner:
            yield inner

    return Source(f"{archive.name}/{member.filename}", member.file_size, opened)
