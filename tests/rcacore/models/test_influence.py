"""Covariates of counts: their false alarms and power, their form, and their echoes."""

import numpy as np
import pandas as pd
import pytest

from benchmarks import designs
from benchmarks.count_covariates import DESIGNS, draw, false_alarms, first_alarm_is_the_break
from benchmarks.samples import prepare_sample
from rcacore import Covariate
from rcacore.data.comovement import share_of_moves
from rcacore.models.influence import find_echoes


@pytest.mark.parametrize("design", ["unrelated, a random walk", "drives growth, independent"])
def test_a_covariate_keeps_the_false_alarm_rate(design):
    rng = np.random.default_rng(3)
    drawn = [draw(rng, design, np.zeros(728)) for _ in range(12)]
    alarms, epochs = np.sum([false_alarms(counts, [x]) for counts, x in drawn], axis=0)
    assert alarms / epochs < 0.1


def test_a_true_driver_adds_power():
    rng, growth = np.random.default_rng(4), np.repeat([0, 0.03], [168, 35])
    drawn = [draw(rng, "drives the level, a random walk", growth) for _ in range(20)]
    caught = [[first_alarm_is_the_break(counts, own) for own in ([], [x])] for counts, x in drawn]
    without, with_it = np.mean(caught, axis=0)
    assert with_it > without + 0.3


@pytest.mark.parametrize(
    ("design", "differenced"),
    [("drives growth, AR(0.9)", False), ("drives the level, a smooth walk", True)],
)
def test_a_driver_gets_its_true_form_although_the_training_is_short(design, differenced):
    rng = np.random.default_rng(5)
    drawn = [draw(rng, design, np.zeros(200)) for _ in range(20)]
    samples = [prepare_sample(counts, "counts", [x]) for counts, x in drawn]
    assert sum(each.differenced(179, 200) == (differenced,) for each in samples) >= 18


def test_the_form_uses_nothing_later_and_a_chosen_one_stands():
    counts, x = draw(np.random.default_rng(6), "drives growth, AR(0.9)", np.zeros(300))
    whole = prepare_sample(counts, "counts", [x])
    for stop in range(30, 300, 20):
        cut = prepare_sample(counts[:stop], "counts", [x])
        assert cut.differenced(stop - 21, stop) == whole.differenced(stop - 21, stop)
    chosen = Covariate("x", x.values, difference=True)
    assert prepare_sample(counts, "counts", [chosen]).differenced(0, 300) == (True,)


def test_the_share_of_moves_is_that_of_the_variance_in_any_unit():
    x, noise = np.random.default_rng(7).standard_normal((2, 20_000))
    y = np.cumsum(x + 2 * noise)
    assert share_of_moves(1e200 * y, x[:, np.newaxis], 4) == pytest.approx(1 / 5, abs=0.03)
    assert share_of_moves(y[:30], x[:30, np.newaxis], 4) is None
    assert share_of_moves(0 * y, x[:, np.newaxis], 4) is None


@pytest.mark.parametrize("log", [True, False])
def test_a_second_measure_of_an_epidemic_is_an_echo(log):
    for seed in range(5):
        rng = np.random.default_rng(seed)
        cases = pd.Series(designs.epidemic(rng, 500), pd.date_range("2020-01-01", periods=500))
        admissions = pd.Series(rng.poisson(cases / 3), cases.index)
        mean = Covariate("cases", cases.rolling(7, min_periods=1).mean(), log=log)
        assert find_echoes(prepare_sample(admissions, "counts", [mean])) == ["cases"]


@pytest.mark.parametrize("design", DESIGNS)
def test_an_outside_cause_is_seldom_taken_for_one(design):
    rng = np.random.default_rng(8)
    drawn = [draw(rng, design, np.zeros(728)) for _ in range(20)]
    assert sum(bool(find_echoes(prepare_sample(y, "counts", [x]))) for y, x in drawn) <= 4
