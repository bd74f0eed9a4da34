import subprocess
import sys

import pandas as pd
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

from rcacore import monitor, simulate

DRAWN = simulate([60, 40], "III", lambdas=[1], seed=3)
DAYS = pd.date_range("2024-01-01", periods=100)
Y, RATE = pd.Series(DRAWN.y, DAYS), pd.Series(DRAWN.x[:, 0], DAYS, name="rate")


def test_a_list_an_array_and_a_series_differ_only_in_their_dates():
    listed, array, dated = (monitor(y, 60) for y in (list(DRAWN.y), DRAWN.y, Y))
    assert listed.fit == array.fit == dated.fit
    assert listed.alarm_step == array.alarm_step == dated.alarm_step
    assert (array.alarm_date, dated.alarm_date) == (None, DAYS[59 + dated.alarm_step])


def test_a_dated_covariate_is_matched_by_date():
    shuffled = pd.concat([RATE[1:], RATE.shift(100, freq="D")]).sample(frac=1, random_state=0)
    assert monitor(Y, 60, x=shuffled).fit == monitor(DRAWN.y, 60, x=DRAWN.x).fit


def test_the_frame_has_a_row_for_each_step():
    result = monitor(Y, 60, horizon=30, detector="page", psi=0.25)
    frame = result.to_frame()
    assert frame.index.equals(DAYS[60:90])
    assert list(frame.index[frame["alarm"]]) == [result.alarm_date]
    assert (frame["detector"] >= frame["boundary"]).idxmax() == result.alarm_date
    assert (frame["statistic"] >= result.critical_value).idxmax() == result.alarm_date
    assert list(monitor(DRAWN.y, 60).to_frame().index) == list(range(1, 41))


def test_the_summary_gives_the_verdict_and_the_estimates():
    result = monitor(Y, 60, x=RATE)
    lines = result.summary().splitlines()
    assert (
        f"on {result.alarm_date:%Y-%m-%d}, at step {result.alarm_step} of 60: beta rose" in lines[1]
    )
    name, estimate, error = lines[-2].split()
    assert name == "rate"
    assert (float(estimate), float(error)) == pytest.approx(
        (*result.lambdas, *result.lambdas_se), rel=0.01
    )
    assert repr(result) == result.summary()


def test_an_unfinished_horizon_is_no_all_clear():
    assert "No alarm so far, by step 10 of 40" in monitor(Y[:50], 40).summary()
    assert "No alarm by step 10 of 10" in monitor(Y[:50], 40, horizon=10).summary()


@pytest.mark.parametrize("index", [DAYS, DAYS.to_period(), DAYS.date, DAYS.astype(str), range(100)])
def test_the_plot_draws_both_paths_and_the_alarm(index):
    result, own = monitor(Y.set_axis(index), 60), Figure().subplots()
    assert result.plot(own) is own
    drawn = {line.get_label(): pd.Series(line.get_ydata()).dropna() for line in own.lines}
    assert list(drawn["detector"]) == list(result.detector_path)
    assert list(drawn["boundary"]) == list(result.boundary_path)
    assert list(drawn["up alarm"].index) == [result.alarm_step - 1]


def test_a_plot_without_an_alarm_has_no_marker():
    axes = monitor(Y[:50], 40).plot()
    pyplot.close(axes.figure)
    assert [line.get_label() for line in axes.lines] == ["detector", "boundary"]


def test_the_library_loads_no_plotting_database_or_prefect():
    script = "import sys, rcacore; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "rcacore.paper.result" in loaded
    assert not {"matplotlib", "prefect", "sqlalchemy"} & set(loaded)
