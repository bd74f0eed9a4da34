import pandas as pd
import pytest

from rcacore.data.frequency import infer_frequency
from rcacore.errors import SettingError
from rcacore.models.methods import resolve_settings

DAYS = pd.date_range("2024-01-01", periods=30)


def resolve(kind="counts", dates=DAYS, **options):
    return resolve_settings(kind, infer_frequency(dates), 0, **options)


def test_only_the_papers_method_on_daily_counts_smooths_by_default():
    assert resolve(method="paper").smooth == 7
    assert resolve(method="paper", smooth=1).smooth == 1
    assert resolve(dates=DAYS[::7], method="paper").smooth == 1
    assert resolve("price", method="paper").smooth == 1
    assert resolve().smooth == 1


@pytest.mark.parametrize(
    ("kind", "options", "method"),
    [
        ("counts", {}, "calibrated"),
        ("counts", {"smooth": 1, "psi": 0.5}, "calibrated"),
        ("counts", {"smooth": 7}, "paper"),
        ("counts", {"psi": 0.25}, "paper"),
        ("counts", {"detector": "cusum", "boundary": "closed"}, "calibrated"),
        ("counts", {"detector": "page"}, "paper"),
        ("price", {"boundary": "short", "horizon": 10}, "paper"),
        ("level", {"detector": "page", "boundary": "open", "psi": 0}, "calibrated"),
        ("price", {"critical": "bootstrap"}, "calibrated"),
        ("price", {"critical": "darling_erdos"}, "paper"),
        ("level", {"psi": 0.25}, "calibrated"),
    ],
)
def test_the_method_is_calibrated_unless_an_option_is_the_papers_alone(kind, options, method):
    assert resolve(kind, **options).method == method


def test_a_default_length_gives_way_to_a_chosen_one():
    assert resolve(min_training=200).max_training == 200
    assert resolve(max_training=14).min_training == 14
    assert resolve(shortest_change=30).min_training == 32
    assert resolve(boundary="short", horizon=30).min_training == 60
    assert resolve(look_back=4).model.shortest_change == 4
    assert resolve(shortest_change=70).model.look_back == 70


@pytest.mark.parametrize(
    ("options", "advice"),
    [
        ({"smooth": 0}, "smooth must be at least 1"),
        ({"min_training": 8}, "at least 9"),
        ({"min_training": 3, "method": "paper"}, "at least 8"),
        ({"min_training": 50, "max_training": 40}, "at least min_training"),
        ({"boundary": "open"}, "no finite critical value"),
        ({"boundary": "short", "horizon": 30, "max_training": 40}, "over half of 40"),
        ({"smoth": 7}, "not 'smoth'"),
        ({"method": "calibrated", "smooth": 7}, 'use method "paper"'),
        ({"method": "paper", "wander": 0.1}, "wander does not apply"),
        ({"kind": "price", "min_count": 5}, "min_count does not apply"),
        ({"wander": float("nan")}, "wander must be 0.001 to 10"),
        ({"look_back": 5, "shortest_change": 7}, "at least shortest_change"),
    ],
)
def test_bad_options_are_refused_with_the_fix(options, advice):
    with pytest.raises(SettingError, match=advice):
        resolve(**options)
