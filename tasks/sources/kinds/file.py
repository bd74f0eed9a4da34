"""A file on this machine."""

from pathlib import Path
from typing import Literal

from rcawatch.tasks.errors import SourceError
from rcawatch.tasks.sources import limits
from rcawatch.tasks.sources.base import Session
from rcawatch.tasks.sources.tabular.source import DocumentSource


class FileSource(DocumentSource):
    type: Literal["file"] = "file"
    path: Path

    @property
    def identity(self) -> str:
        return f"file:{self.path.as_posix()}"

    @property
    def location(self) -> Path:
        return self.path

    def download(self, session: Session) -> bytes:
        path = session.folder / self.path.expanduser()
        try:
            size = path.stat().st_size
            limits.check_limit(size, limits.FILE_BYTES, "bytes in a file")
            with path.open("rb") as file:
                # A pipe has no size until it is read.
                content = file.read(-1 if path.is_file() else limits.FILE_BYTES + 1)
        except OSError as error:
            raise SourceError(f"cannot be read ({error.strerror}). Check the path.") from None
        limits.check_limit(len(content), limits.FILE_BYTES, "bytes in a file")
        return content
