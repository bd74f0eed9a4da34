"""What the bootstraps share. Simulated arrays have a row for each path."""

import math
import zlib

import numpy as np

from rcacore.errors import SettingError
from rcacore.support.arrays import Floats

_FEWEST_PATHS_IN_THE_TAIL = 5
# About a gigabyte of arrays.
_MOST_SIMULATED_VALUES = 12_000_000


class Resampler:
    """Draws for one epoch. They are seeded by its training, so every run makes the same ones."""

    def __init__(self, training: Floats, steps: int, paths: int, alpha: float) -> None:
        self.paths = max(paths, math.ceil(_FEWEST_PATHS_IN_THE_TAIL / alpha) - 1)
        if self.paths * steps > _MOST_SIMULATED_VALUES:
            raise SettingError(
                f"The bootstrap cannot hold {self.paths:,} paths of {steps:,} steps. Shorten the "
                "training or the horizon, or use another critical value."
            )
        self._steps, self._alpha = steps, alpha
        # Single precision, so that rounding in the last digits leaves the seed alone.
        self._rng = np.random.default_rng(zlib.crc32(training.astype(np.float32).tobytes()))

    def shocks(self, errors: Floats) -> Floats:
        """Draws with mean 0, variance 1 and the tails of `errors`.

        They are blurred by a kernel of the usual width, so that no path is constant.
        """
        shape, blur = (self.paths, self._steps), math.pow(len(errors), -0.2)
        centred = errors - errors.mean()
        drawn = self._rng.choice(centred / (centred.std() or 1), shape)
        blurred: Floats = drawn + blur * self._rng.standard_normal(shape)
        return blurred / math.hypot(1, blur)

    def covariates(self, x: Floats) -> Floats:
        """The known rows, then the same again from a random one, since none later is known."""
        rows = np.arange(self._steps)
        offsets = self._rng.integers(len(x), size=(self.paths, 1))
        recycled: Floats = x[(rows + (rows >= len(x)) * offsets) % len(x)]
        return recycled

    def critical_value(self, largest: Floats) -> float:
        """The bootstrap's critical value, from each path's largest statistic."""
        return float(np.sort(largest)[-math.floor(self._alpha * (self.paths + 1) + 1e-9)])
