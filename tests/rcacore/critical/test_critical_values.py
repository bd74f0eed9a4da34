import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from benchmarks.page_cusum_table import count_exceedances, quantiles_of
from rcacore import SettingError, critical_value
from rcacore.critical.page_cusum import page_quantile
from rcacore.critical.wiener import weighted_sup_quantile
from rcacore.paper.procedure import choose_procedure

HORIZONS = [25, 50, 100, 127, 200, 400, 800]
# From an independent implementation of the paper's formulas, at 5%.
INDEPENDENT = {
    "darling_erdos": [3.1483, 3.1974, 3.2408, 3.2546, 3.2792, 3.3133, 3.3440],
    "vostrikova": [2.8015, 2.8792, 2.9464, 2.9674, 3.0046, 3.0553, 3.0999],
}


@pytest.mark.parametrize("name", INDEPENDENT)
def test_standardised_values_match_an_independent_implementation(name):
    ours = [critical_value(100, horizon=h, critical=name) for h in HORIZONS]
    assert ours == pytest.approx(INDEPENDENT[name], abs=5e-5)


@pytest.mark.parametrize("tail", [0.2, 0.1, 0.05, 0.01, 0.001])
def test_the_first_passage_solution_meets_the_reflection_principle(tail):
    level, terms = weighted_sup_quantile(1e-9, tail), np.arange(20)
    exact = 4 * np.sum((-1.0) ** terms * norm.sf((2 * terms + 1) * level))
    assert exact == pytest.approx(tail, rel=1e-3)


@pytest.mark.parametrize(("alpha", "exact"), [(0.1, 1.9600), (0.05, 2.2414), (0.01, 2.8070)])
def test_the_unweighted_cusum_is_exact(alpha, exact):
    def value(**options):
        return critical_value(100, psi=0, alpha=alpha, **options)

    assert value(boundary="open") == pytest.approx(exact, abs=5e-5)
    assert value(boundary="short", horizon=10) == pytest.approx(exact, abs=5e-5)
    assert value(horizon=300) == pytest.approx(exact * np.sqrt(3 / 4), abs=5e-5)


def test_the_unweighted_short_page_value_is_that_of_a_wiener_range():
    steps = np.random.default_rng(0).normal(0, 1 / np.sqrt(400), (20_000, 400))
    paths = np.c_[np.zeros(len(steps)), steps.cumsum(axis=1)]
    ranges = np.ptp(paths, axis=1) + 2 * 0.5826 / np.sqrt(400)
    ours = critical_value(100, detector="page", boundary="short", horizon=10, psi=0)
    assert ours == pytest.approx(np.quantile(ranges, 0.95), abs=0.025)


# Simulated elsewhere, on a grid that biases them down, and the more so as psi nears 1/2.
@pytest.mark.parametrize(
    ("detector", "boundary", "psi", "simulated", "bias"),
    [
        ("cusum", "open", 0.25, 2.37, 0.05),
        ("cusum", "open", 0.45, 2.78, 0.05),
        ("page", "open", 0, 2.26, 0.05),
        ("page", "open", 0.25, 2.43, 0.05),
        ("page", "open", 0.45, 2.91, 0.05),
        ("page", "closed", 0, 1.67, 0.05),
        ("page", "closed", 0.25, 2.11, 0.05),
        ("page", "closed", 0.45, 2.80, 0.09),
    ],
)
def test_limit_values_lie_just_above_simulation_on_a_grid(detector, boundary, psi, simulated, bias):
    assert 0 < critical_value(100, detector=detector, boundary=boundary, psi=psi) - simulated < bias


def test_the_page_table_matches_the_theorems_functional_written_out():
    # On 500 steps up to x = H / m = 2, with the usual allowance for each of the two extremes.
    rng, x = np.random.default_rng(0), np.linspace(0, 2, 501)
    w2 = np.c_[np.zeros(20_000), rng.normal(0, np.sqrt(x[1]), (20_000, 500)).cumsum(axis=1)]
    path = w2 - x * rng.standard_normal((20_000, 1))
    rise, fall = path - np.minimum.accumulate(path, 1), np.maximum.accumulate(path, 1) - path
    page = np.maximum(rise, fall)[:, 1:] + 2 * 0.5826 * np.sqrt(x[1])
    suprema = (page / (1 + x[1:]) / (x[1:] / (1 + x[1:])) ** 0.2).max(axis=1)
    for alpha in (0.03, 0.15):
        ours = critical_value(100, horizon=200, detector="page", psi=0.2, alpha=alpha)
        assert ours == pytest.approx(np.quantile(suprema, 1 - alpha), abs=0.025)


def test_the_script_reproduces_the_page_table():
    psis, shares = (0.1, 0.475), (0.0, 0.5, 1.0)
    counts = sum(count_exceedances(psis, shares, 0.03, np.random.SeedSequence(n)) for n in (1, 2))
    ours = [[page_quantile(psi, share, 0.1) for share in shares] for psi in psis]
    assert quantiles_of(counts, [0.1])[..., 0] == pytest.approx(np.array(ours), abs=0.03)


@pytest.mark.parametrize("tail", [0.2, 0.05, 0.0005])
def test_the_expansion_near_one_half_takes_over_from_the_solver(tail):
    below, above = (weighted_sup_quantile(psi, tail) for psi in (0.49, 0.49 + 1e-9))
    assert above == pytest.approx(below, abs=0.005)
    assert (
        above < weighted_sup_quantile(0.499, tail) < weighted_sup_quantile(0.5 - 1e-16, tail) < 10
    )


@given(psi=st.floats(0, 0.4999), alpha=st.floats(0.001, 0.1), horizon=st.integers(3, 10**6))
def test_limit_values_are_ordered(psi, alpha, horizon):
    def value(detector, level=alpha, steps=horizon):
        return critical_value(100, detector=detector, psi=psi, alpha=level, horizon=steps)

    # The Page-CUSUM is never below the CUSUM, and each of its two sides crosses no more often.
    assert value("cusum", 2 * alpha) < value("page", 2 * alpha) < value("cusum") + 0.01
    assert value("page", 2 * alpha) < value("page") < value("page", steps=2 * horizon) + 0.002


@pytest.mark.parametrize(
    ("options", "has_covariates", "default"),
    [
        ({}, False, "vostrikova"),
        ({}, True, "darling_erdos"),
        ({"psi": 0.25}, False, "limit"),
        ({"detector": "page"}, False, "bootstrap"),
    ],
)
def test_defaults_follow_the_papers_advice(options, has_covariates, default):
    assert choose_procedure(100, has_covariates=has_covariates, **options).critical == default


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"critical": "limit"}, "infinite at psi = 0.5"),
        ({"critical": "vostrikova", "psi": 0.25}, "Use limit or bootstrap"),
        ({"critical": "vostrikova", "detector": "page"}, "no limit theory"),
        ({"critical": "student"}, "must be one of"),
        ({"critical": "bootstrap"}, "depends on the data"),
        ({"psi": 0.6}, "0 to 0.5"),
        ({"psi": float("nan")}, "0 to 0.5"),
        ({"boundary": "open"}, "no finite critical value"),
        ({"boundary": "open", "psi": 0, "critical": "bootstrap"}, "needs a horizon"),
        ({"boundary": "open", "psi": 0, "horizon": 50}, "has no horizon"),
        ({"boundary": "short"}, "needs a horizon"),
        ({"boundary": "short", "horizon": 51}, "over half of 100"),
    ],
)
def test_a_value_that_does_not_hold_is_refused_with_the_reason(options, reason):
    with pytest.raises(SettingError, match=reason):
        critical_value(100, **options)
