import numpy as np
import pytest
from hypothesis import given

from rcacore import DataError, monitor, monitor_many, simulate
from tests.support.procedures import studies


def assert_rows_match_monitor(y, x, m, **options):
    many = monitor_many(y, m, x=x, **options)
    frame = many.to_frame().astype(object).where(lambda each: each.notna(), None)
    for row, found in enumerate(frame.to_dict("records")):
        one = monitor(y[row], m, x=None if x is None else x[row], **options)
        assert found == pytest.approx({name: getattr(one, name) for name in found})
        assert many.lambdas[row] == pytest.approx(one.lambdas)
        assert many.watched_steps == len(one.detector_path)


@given(studies(paths=4))
def test_each_row_gets_the_result_of_monitor(study):
    y, x, m, options = study
    assert_rows_match_monitor(y, x, m, **options)


def test_explosive_rows_with_a_covariate():
    drawn = simulate([100, 50], "II", lambdas=[1], burn_in=15_000, paths=3, seed=0)
    assert np.abs(drawn.y).max() > 1e280
    assert_rows_match_monitor(drawn.y, drawn.x[..., 0], 100)


@pytest.mark.parametrize(
    ("spoilt", "value", "advice"),
    [
        (np.s_[0, 2], 7.0, "row 2 is constant"),
        (np.s_[0, 1, 30], np.nan, "position 30 of row 1"),
        (np.s_[1, 2], 0.0, "of row 2 is always zero"),
    ],
)
def test_an_unusable_row_is_named(spoilt, value, advice):
    y_and_x = np.random.default_rng(0).standard_normal((2, 3, 40))
    y_and_x[spoilt] = value
    with pytest.raises(DataError, match=advice):
        monitor_many(y_and_x[0], 20, x=y_and_x[1])


def test_a_constant_row_is_named_without_covariates_too():
    y = np.random.default_rng(0).standard_normal((3, 40))
    y[1] = 7
    with pytest.raises(DataError, match="row 1 is constant"):
        monitor_many(y, 20)


@pytest.mark.parametrize("size", [1e-120, 1e200])
def test_rows_of_any_size(size):
    assert_rows_match_monitor(size * simulate([100, 50], "I", paths=3, seed=0).y, None, 100)


def test_one_series_is_not_a_table():
    with pytest.raises(DataError, match="a series in each row"):
        monitor_many(np.arange(40), 20)
