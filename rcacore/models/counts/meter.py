"""Measure a series' counts once, for its alarms and its trend alike."""

from rcacore.data.completeness import Completeness
from rcacore.models.counts.noise import Measurements, measure
from rcacore.options import CountSettings
from rcacore.support.arrays import Floats


class Meter:
    """Gives its last measurements again, if they are of the same counts and start early enough."""

    def __init__(self) -> None:
        self._last: tuple[object, int, Measurements] | None = None

    def measure(
        self,
        days: Floats,
        counts: Floats,
        warm_up: int,
        settings: CountSettings,
        first: int,
        completeness: Completeness | None,
    ) -> Measurements:
        arrays = [days, counts, *(vars(completeness).values() if completeness else ())]
        asked = [warm_up, settings, *(each.tobytes() for each in arrays)]
        if not (self._last and self._last[0] == asked and self._last[1] <= first):
            self._last = asked, first, measure(days, counts, warm_up, settings, first, completeness)
        return self._last[2]
