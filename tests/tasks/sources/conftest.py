from datetime import date

import numpy as np
import pytest

from rcawatch.tasks.sources.base import Session
from rcawatch.tasks.sources.kinds.file import FileSource


@pytest.fixture
def read(tmp_path):
    """Each group's values by ISO date, with None for a missing one."""

    def fetch(content, as_of=date(2025, 1, 1), guess=False, **keys):
        data = content if isinstance(content, bytes) else content.encode()
        (tmp_path / "data.csv").write_bytes(data)
        groups = FileSource(path="data.csv", **keys).fetch(Session(tmp_path, as_of, guess))
        plain = {
            name: {f"{day:%F}": None if np.isnan(v) else v for day, v in each.as_series().items()}
            for name, each in groups.items()
        }
        return plain.get(None, plain)

    return fetch
