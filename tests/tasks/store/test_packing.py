import struct
from types import SimpleNamespace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.packing import pack_all_steps, pack_observed, unpack_observed

EDGES = st.sampled_from([0.0, -0.0, 1.0, 255.0, 256.0, 65535.0, 65536.0, 2.0**32 - 1, 2.0**32, 0.5])
ROWS = st.tuples(st.sampled_from([1, 1, 7, 400]), EDGES | st.floats(), st.booleans())


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.integers(-700_000, 100_000), st.lists(ROWS, max_size=6))
def test_values_come_back_bit_for_bit(start, rows):
    gaps, values, flags = zip(*rows, strict=True) if rows else ((), (), ())
    dates = (start + np.cumsum(np.array(gaps, np.int64))).view("datetime64[D]")
    given = Observations(dates, np.array(values, float), np.array(flags, bool))
    back = unpack_observed(pack_observed(given))
    assert back.values.tobytes() == given.values.tobytes()
    assert (back.dates.tolist(), back.is_provisional.tolist()) == (dates.tolist(), list(flags))


def test_epochs_that_are_packed_together_each_get_their_own_steps():
    def epoch(days, statistics, critical_value):
        return SimpleNamespace(
            watched_dates=np.array(days, "datetime64[D]"),
            statistics=np.array(statistics, float),
            critical_value=critical_value,
        )

    epochs = [epoch([5, 6, 7], [-1, 1, 99], 2), epoch([], [], 3), epoch([8, 15], [np.nan, 3.99], 4)]
    assert pack_all_steps(epochs) == [
        struct.pack("<2Ii3B", 3, 1, 5, 0, 50, 255),
        struct.pack("<2I", 0, 0),
        struct.pack("<2I2i2B", 2, 2, 8, 15, 0, 99),
    ]


def test_a_daily_count_takes_two_bytes():
    dates = np.arange(1000).view("datetime64[D]")
    assert len(pack_observed(Observations(dates, np.arange(1000.0), np.zeros(1000, bool)))) < 2030
