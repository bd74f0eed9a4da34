"""Which critical values hold for each of the paper's monitors, and those that need no data."""

import math

from rcacore.critical.formulas import darling_erdos, vostrikova
from rcacore.critical.page_cusum import page_quantile
from rcacore.critical.wiener import weighted_sup_quantile
from rcacore.errors import SettingError
from rcacore.options import STANDARDISED_PSI, Boundary, Critical, Detector


def asymptotic_value(
    *,
    m: int,
    horizon: int | None,
    detector: Detector,
    boundary: Boundary,
    psi: float,
    alpha: float,
    critical: Critical,
) -> float:
    """The critical value of a valid procedure, unless it is to be bootstrapped."""

    def limit_quantile(share: float) -> float:
        if detector == "page":
            return page_quantile(psi, share, alpha)
        return weighted_sup_quantile(psi, alpha)

    if critical == "bootstrap":
        raise SettingError("A bootstrapped value depends on the data, so it needs monitor().")
    if horizon is None:
        return limit_quantile(share=1.0)
    if critical == "vostrikova":
        return vostrikova(horizon, alpha)
    if critical == "darling_erdos":
        return darling_erdos(horizon, alpha)
    if boundary == "short":
        return limit_quantile(share=0.0)
    share = horizon / (m + horizon)
    return limit_quantile(share) * math.pow(share, 0.5 - psi)


def valid_critical_values(
    detector: Detector, boundary: Boundary, psi: float, has_covariates: bool
) -> tuple[tuple[Critical, ...], str]:
    """The critical values that hold, with the paper's advice first, and why the others do not."""
    if boundary == "open":
        if psi == STANDARDISED_PSI:
            raise SettingError(
                "Open-ended monitoring has no finite critical value at psi = 0.5: the statistic "
                "passes any threshold in the end. Give a psi below 0.5, such as 0.45, or use the "
                "closed boundary."
            )
        return ("limit",), "it needs a horizon, and open-ended monitoring has none"
    if psi < STANDARDISED_PSI:
        return ("limit", "bootstrap"), f"it is for psi = 0.5, not {psi}"
    if detector == "page":
        return ("bootstrap",), "the Page-CUSUM has no limit theory at psi = 0.5"
    reason = "the weighted limit is infinite at psi = 0.5"
    if has_covariates:
        return ("darling_erdos", "vostrikova", "bootstrap"), reason
    return ("vostrikova", "darling_erdos", "bootstrap"), reason
