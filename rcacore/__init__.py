"""Changepoint monitoring with Random Coefficient Autoregressions (Horváth and Trapani).

Arrays in, frozen results out: nothing here reads a file, a clock or the network.
"""

import sys

from rcacore.data.covariates import Covariate
from rcacore.errors import DataError, RcaError, SettingError
from rcacore.paper.many import monitor_many
from rcacore.paper.online import OnlineMonitor
from rcacore.paper.procedure import critical_value
from rcacore.paper.segmentation import segment
from rcacore.paper.simulation import simulate
from rcacore.paper.window import monitor
from rcacore.scanning import scan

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

# A pickle names each class by its module, and an OnlineMonitor saved by 0.1 has these.
sys.modules.update(
    {
        "rcacore.fit": sys.modules["rcacore.paper.fit"],
        "rcacore.monitoring": sys.modules["rcacore.paper"],
        "rcacore.monitoring.online": sys.modules["rcacore.paper.online"],
        "rcacore.monitoring.procedure": sys.modules["rcacore.paper.procedure"],
        "rcacore.monitoring.training": sys.modules["rcacore.paper.training"],
    }
)
