"""Changepoint monitoring with Random Coefficient Autoregressions (Horváth and Trapani).

Arrays in, frozen results out: nothing here reads a file, a clock or the network.

The folders, of which each builds on those after it:

    cycle, trend   the epochs that raise alarms; which way a series is going
    models         counts, prices and rca: what the cycle runs, as `methods.py` chooses
    nowcast        the correction for late reports
    scoring        how calls look with hindsight
    paper          the paper's own monitors and ex-post test
    critical       every critical value
    options.py     every option, declared once
    data           dated series, their transforms and their covariates
"""

import sys

from rcacore.cycle.alarm import Alarm
from rcacore.cycle.epochs import Epoch
from rcacore.data.covariates import Covariate
from rcacore.errors import DataError, RcaError, SettingError
from rcacore.paper.many import ManyResults, monitor_many
from rcacore.paper.online import OnlineMonitor, Reading
from rcacore.paper.procedure import critical_value
from rcacore.paper.result import MonitorResult
from rcacore.paper.segmentation import Break, Segmentation, segment
from rcacore.paper.simulation import Simulation, simulate
from rcacore.paper.window import monitor
from rcacore.scanning import ScanResult, scan
from rcacore.trend.calls import Trend

__all__ = [
    "Alarm",
    "Break",
    "Covariate",
    "DataError",
    "Epoch",
    "ManyResults",
    "MonitorResult",
    "OnlineMonitor",
    "RcaError",
    "Reading",
    "ScanResult",
    "Segmentation",
    "SettingError",
    "Simulation",
    "Trend",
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
