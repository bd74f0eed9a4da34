import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings

from rcacore import DataError, OnlineMonitor, monitor, simulate
from tests.support.procedures import studies


@given(studies())
@settings(max_examples=60)
def test_one_at_a_time_gives_the_batch_monitors_paths_and_alarm(study):
    y, x, m, options = study
    batch = monitor(y, m, x=x, **options)
    online = OnlineMonitor(y[:m], x=None if x is None else x[:m], **options)
    rows = range(m, m + len(batch.detector_path))
    readings = [online.update(y[i], None if x is None else x[i]) for i in rows]

    assert [each.detector for each in readings] == list(batch.detector_path)
    assert [each.boundary for each in readings] == pytest.approx(batch.boundary_path, rel=1e-14)
    assert [each.step for each in readings if each] == [batch.alarm_step] * bool(batch.alarm_step)
    assert (online.alarm_step, online.direction) == (batch.alarm_step, batch.direction)


def test_its_state_does_not_grow_and_survives_pickling():
    y = simulate(3100, seed=0).y
    online, sizes = OnlineMonitor(y[:100], detector="page", boundary="open", psi=0.25), []
    for piece in y[100:].reshape(3, -1):
        *_, last = map(online.update, piece)
        sizes.append(len(saved := pickle.dumps(online)))
        online = pickle.loads(saved)
    assert max(sizes) - min(sizes) < 10
    batch = monitor(y, 100, detector="page", boundary="open", psi=0.25)
    assert last.detector == batch.detector_path[-1]


def test_a_refused_value_changes_nothing():
    drawn = simulate(51, lambdas=[1], seed=0)
    online = OnlineMonitor(drawn.y[:50], x=drawn.x[:50])
    for y, x in [(np.nan, 0), (1, np.inf), (1, None), (1, [0, 0]), ([1, 2], 0), ("one", 0)]:
        with pytest.raises(DataError):
            online.update(y, x)
    reading = online.update(drawn.y[50], drawn.x[50])
    assert [reading.detector] == list(monitor(drawn.y, 50, x=drawn.x).detector_path)


def test_a_value_past_the_horizon_is_refused_rather_than_cleared():
    online = OnlineMonitor(simulate(50, seed=0).y, horizon=3)
    for _ in range(3):
        assert not online.is_finished
        online.update(0.1)
    with pytest.raises(DataError, match="Train a new monitor"):
        online.update(1e6)


def test_a_monitor_pickled_by_the_first_release_carries_on():
    saved = Path(__file__).with_name("online_monitor_0.1.pickle")
    # In a new process, where loading it is what first imports rcacore.
    load = (
        "import pickle, sys; sys.stdout.buffer.write(pickle.dumps(pickle.load(sys.stdin.buffer)))"
    )
    again = subprocess.check_output([sys.executable, "-c", load], input=saved.read_bytes())
    online, drawn = pickle.loads(again), simulate([60, 40], "II", lambdas=[1], seed=0)
    whole = monitor(drawn.y, 50, x=drawn.x, detector="page", psi=0.25)
    readings = list(map(online.update, drawn.y[55:], drawn.x[55:]))
    assert [each.detector for each in readings] == pytest.approx(whole.detector_path[5:])
    assert online.alarm_step == whole.alarm_step is not None
