"""What a monitor takes from its training window: the estimates and the critical value."""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from rcacore.errors import DataError
from rcacore.options import Critical
from rcacore.paper.bootstrap import bootstrap_critical_value
from rcacore.paper.fit import Fit, fewest_observations, fit_window, standard_errors
from rcacore.paper.procedure import Procedure
from rcacore.paper.regression import Regression
from rcacore.support.arrays import Floats


@dataclass(frozen=True, eq=False)
class Training:
    """The estimates and critical value that a monitor works with.

    `standard_errors` follows the fit's coefficients.
    """

    procedure: Procedure
    fit: Fit
    standard_errors: Sequence[float]
    critical_value: float

    @property
    def m(self) -> int:
        return self.procedure.m

    @property
    def horizon(self) -> int | None:
        return self.procedure.horizon

    @property
    def critical(self) -> Critical:
        return self.procedure.critical

    @property
    def beta(self) -> float:
        return self.fit.beta

    @property
    def beta_se(self) -> float:
        return self.standard_errors[0]

    @property
    def lambdas(self) -> tuple[float, ...]:
        return self.fit.lambdas

    @property
    def lambdas_se(self) -> tuple[float, ...]:
        """NaN for a covariate that is lost in rounding beside an explosive series."""
        return tuple(self.standard_errors[len(self.standard_errors) - len(self.lambdas) :])

    @property
    def scale(self) -> float:
        return self.fit.scale

    def boundary_at(self, steps: ArrayLike) -> Floats:
        return self.critical_value * self.scale * self.procedure.boundary_shape(steps)


def train(window: Regression, procedure: Procedure) -> Training:
    fit = fit_window(window)
    if procedure.critical == "bootstrap":
        critical_value = bootstrap_critical_value(window, fit, procedure)
    else:
        critical_value = procedure.asymptotic_value()
    return Training(procedure, fit, standard_errors(window, fit), critical_value)


def check_training(m: int, regressor_count: int) -> None:
    needed = fewest_observations(regressor_count)
    if m < needed:
        raise DataError(f"Training needs at least {needed} observations, but has {m}.")


def check_window(m: int, length: int, regressor_count: int) -> None:
    check_training(m, regressor_count)
    if length <= m:
        raise DataError(
            f"Nothing is left to monitor: training takes {m} observations, and there are "
            f"{length}. End the training earlier."
        )
