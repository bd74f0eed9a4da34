"""Changepoint monitoring with Random Coefficient Autoregressions (Horváth and Trapani).

Arrays in, frozen results out: nothing here reads a file, a clock or the network.
"""

from rcacore.covariates import Covariate
from rcacore.cusum import monitor
from rcacore.cycle import scan
from rcacore.errors import RcaError
from rcacore.segmentation import segment

__all__ = ["Covariate", "RcaError", "monitor", "scan", "segment"]
