"""The boundary that the CUSUM is held against (Horváth and Trapani, section 3)."""

import numpy as np

from rcacore.arrays import Floats


def boundary_shape(m: int, steps: int, psi: float) -> Floats:
    """The closed-ended boundary at steps 1 to `steps`, for a scale and a critical value of 1."""
    k = np.arange(1, steps + 1)
    shape: Floats = np.sqrt(m) * (1 + k / m) * (k / (m + k)) ** psi
    return shape


def first_crossing(path: Floats, boundary: Floats | float) -> int | None:
    """The step, counted from 1, at which a path first reaches the boundary."""
    crossings = np.flatnonzero(path >= boundary)
    return int(crossings[0]) + 1 if len(crossings) else None
