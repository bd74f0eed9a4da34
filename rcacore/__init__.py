"""Changepoint monitoring with Random Coefficient Autoregressions (Horváth and Trapani).

Arrays in, frozen results out: nothing here reads a file, a clock or the network.
"""

from rcacore.covariates import Covariate
from rcacore.errors import DataError, RcaError, SettingError
from rcacore.monitoring.many import monitor_many
from rcacore.monitoring.online import OnlineMonitor
from rcacore.monitoring.procedure import critical_value
from rcacore.monitoring.window import monitor
from rcacore.scanning import scan
from rcacore.segmentation import segment
from rcacore.simulation import simulate

__all__ = [
    "Covariate",
    "DataError",
    "OnlineMonitor",
    "RcaError",
    "SettingError",
    "critical_value",
    "monitor",
    "monitor_many",
    "scan",
    "segment",
    "simulate",
]
