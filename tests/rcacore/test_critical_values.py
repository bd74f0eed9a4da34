import numpy as np
import pytest
from scipy.stats import norm

from rcacore.critical_values import choose_critical, critical_value
from rcacore.errors import SettingError
from rcacore.wiener import weighted_sup_quantile

HORIZONS = [25, 50, 100, 127, 200, 400, 800]
# From an independent implementation of the paper's formulas, at 5%.
INDEPENDENT = {
    "darling_erdos": [3.1483, 3.1974, 3.2408, 3.2546, 3.2792, 3.3133, 3.3440],
    "vostrikova": [2.8015, 2.8792, 2.9464, 2.9674, 3.0046, 3.0553, 3.0999],
}


@pytest.mark.parametrize("name", INDEPENDENT)
def test_standardised_values_match_an_independent_implementation(name):
    ours = [critical_value(name, m=100, horizon=h, psi=0.5, alpha=0.05) for h in HORIZONS]
    assert ours == pytest.approx(INDEPENDENT[name], abs=5e-5)


@pytest.mark.parametrize("tail", [0.2, 0.1, 0.05, 0.01, 0.001])
def test_unweighted_quantile_matches_the_reflection_principle(tail):
    level, terms = weighted_sup_quantile(0.0, tail), np.arange(20)
    exact = 4 * np.sum((-1.0) ** terms * norm.sf((2 * terms + 1) * level))
    assert exact == pytest.approx(tail, rel=1e-3)


@pytest.mark.parametrize(("psi", "simulated"), [(0.25, 2.37), (0.45, 2.78)])
def test_weighted_quantile_lies_just_above_simulation_on_a_grid(psi, simulated):
    assert 0 < weighted_sup_quantile(psi, 0.05) - simulated < 0.05


def test_limit_value_shrinks_with_a_closed_horizon():
    value = critical_value("limit", m=100, horizon=100, psi=0.0, alpha=0.05)
    assert value == pytest.approx(2.2414 / np.sqrt(2), abs=1e-4)


def test_defaults_follow_the_papers_advice():
    assert choose_critical(None, 0.5, has_covariates=False) == "vostrikova"
    assert choose_critical(None, 0.5, has_covariates=True) == "darling_erdos"
    assert choose_critical(None, 0.25, has_covariates=False) == "limit"


@pytest.mark.parametrize(
    ("name", "psi"), [("limit", 0.5), ("vostrikova", 0.25), (None, 0.6), ("student", 0.5)]
)
def test_a_value_that_does_not_hold_is_refused(name, psi):
    with pytest.raises(SettingError):
        choose_critical(name, psi, has_covariates=False)
