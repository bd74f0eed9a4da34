"""Whether a series is what its config says, which changes slowly and is costly to find out.

So it is examined up to a date that moves on only once in a few weeks, and the verdict is kept
until those values change. The date depends on the values alone, so `scan` finds what a run does.
"""

import json
from collections.abc import Iterator
from datetime import date
from typing import cast
from zlib import crc32

from rcacore.data.frequency import CADENCES, LEADING_DATES
from rcacore.models.counts.drift import measure_drift
from rcacore.models.sample import Sample
from rcacore.options import Settings
from rcacore.support.arrays import Floats
from rcawatch.tasks.ingest.guessing import doubt_kind, doubt_rolling
from rcawatch.tasks.monitoring.rules import Rules
from rcawatch.tasks.monitoring.upgrades import VERSION
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.series import Examined, RecordedSettings
from rcawatch.tasks.wording.advice import describe_excess_drift

# The date moves on by this many weeks, or by this share of a series that is still short.
_STRIDE_WEEKS, _STRIDES_IN_A_SERIES = 4, 32


class Examiner:
    """Examines the series that share some rules and settings."""

    def __init__(self, rules: Rules, settings: Settings, recorded: RecordedSettings) -> None:
        self._rules = rules
        self._longest_stride = _STRIDE_WEEKS * CADENCES[settings.frequency].per_week
        self._checksum = crc32(json.dumps([VERSION, rules.column, recorded], default=str).encode())

    def examine(
        self, reports: Observations, sample: Sample, causes: Floats, before: Examined | None
    ) -> Examined:
        """`causes` are the sample's regressors, whose effect is no drift."""
        reports = reports[: self._count_examined(reports.values)]
        sample = sample.through(cast(date, reports.dates.item(-1)) if len(reports) else date.min)
        causes = causes[: len(sample.dates)]
        inputs = [reports.dates, reports.values, sample.dates, sample.values, causes]
        if sample.completeness:
            inputs += vars(sample.completeness).values()
        checksum = self._checksum
        for each in inputs:
            checksum = crc32(each.tobytes(), checksum)
        if before and before["checksum"] == checksum:
            return before

        doubts = dict(find_doubts(reports, self._rules))
        # What is not what it is said to be drifts too, and would be given the wrong remedy.
        drift = None if doubts else measure_drift(sample, causes, only_excess=True)
        words = describe_excess_drift(drift.weekly, drift.allowed) if drift else None
        return Examined(checksum=checksum, doubts=doubts, drift=words)

    def _count_examined(self, values: Floats) -> int:
        """All but the last one or two strides, so that ordinary revisions change nothing."""
        stride = min(len(values) // _STRIDES_IN_A_SERIES, self._longest_stride)
        if stride < 2:
            return len(values)
        # Each series has its own turn, so that no one run has to examine them all.
        turn = crc32(values[:LEADING_DATES].tobytes())
        return len(values) - stride - (len(values) + turn) % stride


def find_doubts(reports: Observations, rules: Rules) -> Iterator[tuple[str, str]]:
    """The topic and the words of each sign that a series is not what its config says."""
    rolling = int(rules.options.get("rolling") or 1)
    if of_rolling := doubt_rolling(reports, rules.kind, rolling, rules.column):
        yield "rolling", of_rolling
    if of_kind := doubt_kind(
        reports, rules.kind, rules.column, is_mean=rolling > 1 or bool(of_rolling)
    ):
        yield "kind", of_kind
