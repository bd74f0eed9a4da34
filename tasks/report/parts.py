"""The folder beside a page of many series, with the charts' data in compressed parts.

A part's file has either all that is known of its series, or what has changed since such a file.
"""

import base64
import hashlib
import json
import re
import struct
import zlib
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from importlib.resources import files
from itertools import islice
from pathlib import Path

from rcawatch.tasks.report.payload import as_payload
from rcawatch.tasks.store.history import History
from rcawatch.tasks.support.disk import write_atomically

# Up to this many series are in the page itself. More are in files, each with this many.
SERIES_IN_A_PART = 200
_NAME = re.compile(r"([0-9a-f]{16}(?:-(\d{1,9}))?)-\d+\.js")
# Beyond this, zlib takes twice as long to save a twentieth.
_COMPRESSION = 4


@dataclass(frozen=True)
class Folder:
    """A set of parts shares a label, which begins each file's name."""

    path: Path

    @classmethod
    def beside(cls, page: Path) -> "Folder":
        return cls(page.with_name(f"{page.stem}-data"))

    def write(self, label: str, histories: Iterable[History]) -> None:
        for number, part in enumerate(_in_parts(histories)):
            script = f'addPart("{label}-{number}","{_compressed(part)}")'
            write_atomically(self.path / f"{label}-{number}.js", script.encode())

    def has(self, label: str, series_count: int) -> bool:
        numbers = range(-(-series_count // SERIES_IN_A_PART))
        return all((self.path / f"{label}-{number}.js").is_file() for number in numbers)

    def past_runs(self) -> set[int]:
        """The runs that are named in its files' labels."""
        return {int(found[2]) for _, found in self._files() if found[2]}

    def keep_only(self, labels: Collection[str]) -> None:
        for path, found in self._files():
            if found[1] not in labels:
                path.unlink(missing_ok=True)

    def _files(self) -> list[tuple[Path, re.Match[str]]]:
        paths = self.path.glob("*.js")
        return [(path, found) for path in paths if (found := _NAME.fullmatch(path.name))]


def label_of_past(run_id: int, mark: str, names: Sequence[str]) -> str:
    """The same only for the same record of the same series, in a form that this script reads."""
    script = files("rcawatch.tasks.report").joinpath("data.js").read_text("utf-8")
    identity = json.dumps([version("rcawatch"), script, mark, names])
    return f"{hashlib.sha256(identity.encode()).hexdigest()[:16]}-{run_id}"


def _in_parts(histories: Iterable[History]) -> Iterator[list[History]]:
    remaining = iter(histories)
    while part := list(islice(remaining, SERIES_IN_A_PART)):
        yield part


def as_inline(histories: Sequence[History]) -> str:
    def as_text(content: bytes) -> dict[str, str]:
        return {"bytes": base64.b64encode(content).decode()}

    payloads = list(map(as_payload, histories))
    # No "<" is left, so no name can end the script.
    return json.dumps(payloads, separators=(",", ":"), default=as_text).replace("<", "\\u003c")


def _compressed(histories: Sequence[History]) -> str:
    """The length of the JSON, the JSON, and then its bytes, which compress better as they are."""
    kept: list[bytes] = []

    def keep(content: bytes) -> dict[str, int]:
        kept.append(content)
        return {"bytes": len(content)}

    payloads = list(map(as_payload, histories))
    text = json.dumps(payloads, separators=(",", ":"), default=keep, check_circular=False)
    whole = b"".join([struct.pack("<I", len(text)), text.encode(), *kept])
    return base64.b64encode(zlib.compress(whole, _COMPRESSION)).decode()
