"""Which detector, boundary and critical value go together (Horváth and Trapani, section 3)."""

import math
from dataclasses import dataclass
from typing import Literal, TypedDict, Unpack, get_args

import numpy as np
from numpy.typing import ArrayLike

from rcacore.critical.formulas import SHORTEST_HORIZON, darling_erdos, vostrikova
from rcacore.critical.page_cusum import page_quantile
from rcacore.critical.resampling import DEFAULT_PATHS, FEWEST_PATHS
from rcacore.critical.wiener import weighted_sup_quantile
from rcacore.errors import SettingError
from rcacore.paper.detectors import Detector
from rcacore.support.arrays import Floats
from rcacore.support.checks import DEFAULT_ALPHA, check_alpha, check_choice, check_count

Boundary = Literal["closed", "open", "short"]
Critical = Literal["vostrikova", "darling_erdos", "limit", "bootstrap"]

STANDARDISED_PSI = 0.5


class ProcedureOptions(TypedDict, total=False):
    """As `monitor` describes them."""

    horizon: int | None
    detector: Detector
    boundary: Boundary
    psi: float
    alpha: float
    critical: Critical | None
    bootstrap_paths: int


@dataclass(frozen=True)
class Procedure:
    """A valid combination, with the defaults filled in. `horizon` is None if open-ended."""

    m: int
    horizon: int | None
    detector: Detector
    boundary: Boundary
    psi: float
    alpha: float
    critical: Critical
    bootstrap_paths: int

    @property
    def end(self) -> int | None:
        """How many observations it takes in all, the training's included."""
        return self.horizon and self.m + self.horizon

    def boundary_shape(self, steps: ArrayLike) -> Floats:
        """The boundary at these steps, for a scale and a critical value of 1."""
        k, m = np.asarray(steps), self.m
        if self.horizon and self.boundary == "short":
            return np.asarray(math.sqrt(self.horizon) * (k / self.horizon) ** self.psi)
        return np.asarray(math.sqrt(m) * (1 + k / m) * (k / (m + k)) ** self.psi)

    def asymptotic_value(self) -> float:
        """The critical value, unless it is to be bootstrapped."""
        if self.critical == "bootstrap":
            raise SettingError("A bootstrapped value depends on the data, so it needs monitor().")
        if self.horizon is None:
            return self._limit_quantile(share=1.0)
        if self.critical == "vostrikova":
            return vostrikova(self.horizon, self.alpha)
        if self.critical == "darling_erdos":
            return darling_erdos(self.horizon, self.alpha)
        if self.boundary == "short":
            return self._limit_quantile(share=0.0)
        share = self.horizon / (self.m + self.horizon)
        return self._limit_quantile(share) * math.pow(share, 0.5 - self.psi)

    def _limit_quantile(self, share: float) -> float:
        if self.detector == "page":
            return page_quantile(self.psi, share, self.alpha)
        return weighted_sup_quantile(self.psi, self.alpha)


def critical_value(m: int, **options: Unpack[ProcedureOptions]) -> float:
    """The critical value that `monitor` would use with these options and no covariates.

    >>> round(critical_value(100, psi=0, boundary="open"), 4)
    2.2414
    """
    return choose_procedure(m, has_covariates=False, **options).asymptotic_value()


def choose_procedure(
    m: int,
    *,
    has_covariates: bool,
    horizon: int | None = None,
    detector: Detector = "cusum",
    boundary: Boundary = "closed",
    psi: float = STANDARDISED_PSI,
    alpha: float = DEFAULT_ALPHA,
    critical: Critical | None = None,
    bootstrap_paths: int = DEFAULT_PATHS,
) -> Procedure:
    """Refuse a combination that has no valid critical value, and say why."""
    m = check_count("m", m, 1)
    check_choice("detector", detector, get_args(Detector))
    check_choice("boundary", boundary, get_args(Boundary))
    check_alpha(alpha)
    if not 0 <= psi <= STANDARDISED_PSI:
        raise SettingError(f"psi must be 0 to 0.5, not {psi}.")

    valid, reason = _valid_critical_values(detector, boundary, psi, has_covariates)
    if critical is None:
        critical = valid[0]
    check_choice("critical", critical, get_args(Critical))
    if critical not in valid:
        raise SettingError(
            f"critical {critical!r} does not hold: {reason}. Use {' or '.join(valid)}."
        )

    horizon = _choose_horizon(m, horizon, boundary, critical)
    paths = check_count("bootstrap_paths", bootstrap_paths, FEWEST_PATHS)
    return Procedure(m, horizon, detector, boundary, float(psi), float(alpha), critical, paths)


def _valid_critical_values(
    detector: Detector, boundary: Boundary, psi: float, has_covariates: bool
) -> tuple[tuple[Critical, ...], str]:
    """Those that hold, with the paper's advice first, and why the others do not."""
    if boundary == "open":
        if psi == STANDARDISED_PSI:
            raise SettingError(
                "Open-ended monitoring has no finite critical value at psi = 0.5: the statistic "
                "passes any level in the end. Give a psi below 0.5, such as 0.45, or use the "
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


def _choose_horizon(
    m: int, horizon: int | None, boundary: Boundary, critical: Critical
) -> int | None:
    if boundary == "open":
        if horizon is not None:
            raise SettingError(
                "Open-ended monitoring has no horizon. Leave it out, or use the closed boundary."
            )
        return None
    if boundary == "short" and horizon is None:
        raise SettingError(
            "The short boundary needs a horizon. Give one far below the training's length."
        )
    horizon = check_count("horizon", m if horizon is None else horizon, SHORTEST_HORIZON)
    if boundary == "short" and critical != "bootstrap" and 2 * horizon > m:
        raise SettingError(
            "The short boundary ignores the error in beta, so its critical value holds only for a "
            f"horizon far shorter than the training, and {horizon} is over half of {m}. Give a "
            "shorter horizon or a longer training, or use the closed boundary."
        )
    return horizon
