"""Which detector, boundary and critical value go together (Horváth and Trapani, section 3)."""

import math
from dataclasses import dataclass
from typing import TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from rcacore.critical.asymptotic import asymptotic_value, valid_critical_values
from rcacore.errors import SettingError
from rcacore.options import Boundary, Critical, Detector, RcaSettings, Settings, check_option
from rcacore.support.arrays import Floats
from rcacore.support.checks import check_count


class ProcedureOptions(TypedDict, total=False):
    """The options of a monitor, as `monitor` describes them."""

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
        return asymptotic_value(
            m=self.m,
            horizon=self.horizon,
            detector=self.detector,
            boundary=self.boundary,
            psi=self.psi,
            alpha=self.alpha,
            critical=self.critical,
        )


def critical_value(m: int, **options: Unpack[ProcedureOptions]) -> float:
    """The critical value that `monitor` would use with these options and no covariates.

    Parameters
    ----------
    m : the training length.
    options : horizon, detector, boundary, psi, alpha and critical, as for `monitor`.

    Examples
    --------
    >>> round(critical_value(100, psi=0, boundary="open"), 4)
    2.2414
    """
    return choose_procedure(m, has_covariates=False, **options).asymptotic_value()


def choose_procedure(
    m: int,
    *,
    has_covariates: bool,
    horizon: int | None = None,
    detector: Detector = RcaSettings.detector,
    boundary: Boundary = RcaSettings.boundary,
    psi: float = RcaSettings.psi,
    alpha: float = Settings.alpha,
    critical: Critical | None = None,
    bootstrap_paths: int = RcaSettings.bootstrap_paths,
) -> Procedure:
    """Refuse a combination that has no valid critical value, and say why."""
    m = check_count("m", m, 1)
    for name, value in {
        "detector": detector,
        "boundary": boundary,
        "alpha": alpha,
        "psi": psi,
    }.items():
        check_option(name, value)

    valid, reason = valid_critical_values(detector, boundary, psi, has_covariates)
    if critical is None:
        critical = valid[0]
    check_option("critical", critical)
    if critical not in valid:
        raise SettingError(
            f"critical {critical!r} does not hold: {reason}. Use {' or '.join(valid)}."
        )

    horizon = _choose_horizon(m, horizon, boundary, critical)
    paths = check_option("bootstrap_paths", bootstrap_paths)
    return Procedure(m, horizon, detector, boundary, float(psi), float(alpha), critical, paths)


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
    horizon = check_option("horizon", m if horizon is None else horizon)
    if boundary == "short" and critical != "bootstrap" and 2 * horizon > m:
        raise SettingError(
            "The short boundary ignores the error in beta, so its critical value holds only for a "
            f"horizon far shorter than the training, and {horizon} is over half of {m}. Give a "
            "shorter horizon or a longer training, or use the closed boundary."
        )
    return horizon
