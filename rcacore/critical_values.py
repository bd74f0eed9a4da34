"""Critical values of the closed-ended CUSUM (Horváth and Trapani, section 3.1)."""

import math
from typing import Literal, get_args

from scipy.optimize import brentq

from rcacore.errors import SettingError
from rcacore.wiener import LARGEST_PSI, weighted_sup_quantile

Critical = Literal["vostrikova", "darling_erdos", "limit"]

STANDARDISED_PSI = 0.5
DEFAULT_ALPHA = 0.05
# ln ln ln H, in the Darling-Erdős value, exists from here on.
SHORTEST_HORIZON = 3
_SMALLEST_ALPHA, _LARGEST_ALPHA = 0.001, 0.2


def check_alpha(alpha: float) -> None:
    if not _SMALLEST_ALPHA <= alpha <= _LARGEST_ALPHA:
        raise SettingError(f"alpha must be {_SMALLEST_ALPHA} to {_LARGEST_ALPHA}, not {alpha}.")


def check_horizon(horizon: int) -> None:
    if horizon < SHORTEST_HORIZON:
        raise SettingError(f"horizon must be at least {SHORTEST_HORIZON}, not {horizon}.")


def choose_critical(critical: Critical | None, psi: float, *, has_covariates: bool) -> Critical:
    """Check a named critical value against psi, or follow the paper's advice for None."""
    standardised = psi == STANDARDISED_PSI
    if not (standardised or 0 <= psi <= LARGEST_PSI):
        raise SettingError(f"psi must be 0 to {LARGEST_PSI}, or exactly 0.5, not {psi}.")
    if critical is None:
        if not standardised:
            return "limit"
        return "darling_erdos" if has_covariates else "vostrikova"
    if critical not in get_args(Critical):
        raise SettingError(f"critical must be one of {get_args(Critical)}, not {critical!r}.")
    if (critical == "limit") == standardised:
        valid = "'vostrikova' or 'darling_erdos'" if standardised else "'limit'"
        raise SettingError(f"The {critical!r} value does not hold for psi = {psi}. Use {valid}.")
    return critical


def critical_value(critical: Critical, *, m: int, horizon: int, psi: float, alpha: float) -> float:
    """The boundary's constant for a false-alarm chance of alpha over the whole horizon."""
    check_alpha(alpha)
    check_horizon(horizon)
    if critical == "vostrikova":
        return _vostrikova(horizon, alpha)
    if critical == "darling_erdos":
        return _darling_erdos(horizon, alpha)
    return weighted_sup_quantile(psi, alpha) * math.pow(horizon / (m + horizon), 0.5 - psi)


def _darling_erdos(horizon: int, alpha: float) -> float:
    log_log = math.log(math.log(horizon))
    gumbel = -math.log(-math.log1p(-alpha))
    return (gumbel + 2 * log_log + 0.5 * math.log(log_log / math.pi)) / math.sqrt(2 * log_log)


def _vostrikova(horizon: int, alpha: float) -> float:
    trim = math.sqrt(math.log(horizon))
    span = math.log((horizon + trim) / (2 * trim))

    def excess(level: float) -> float:
        density = math.exp(-level * level / 2) / math.sqrt(2 * math.pi)
        return density * (level * span + (4 - span) / level) - alpha

    # The tail is 0.97 at level 1 whatever the horizon, so this brackets the larger root.
    return float(brentq(excess, 1.0, 10.0))
