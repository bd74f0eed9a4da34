"""False alarms in counts that drift, how often that is warned of, and what the advice mends.

python -m benchmarks.drift [--paths N] [--seed N]
"""

from itertools import product

import numpy as np
import pandas as pd
import typer

from benchmarks.designs import draw_counts
from benchmarks.samples import prepare_sample
from rcacore import scan
from rcacore.models.counts.drift import measure_drift
from rcawatch.tasks.wording.advice import advised_wander

_DAYS = 728
_DAILY_DRIFTS = (0.02, 0.0265, 0.033, 0.04, 0.06)


def advice_for(counts: pd.Series) -> float | None:
    sample = prepare_sample(counts, "counts", ())
    drift = measure_drift(sample, sample.undifferenced, only_excess=True)
    return advised_wander(drift.weekly) if drift else None


def false_alarm_rate(paths: list[pd.Series], wanders: list[float | None]) -> float:
    outcomes = [
        epoch.outcome
        for counts, wander in zip(paths, wanders, strict=True)
        for epoch in scan(counts, "counts", wander=wander).epochs
    ]
    return outcomes.count("alarm") / (len(outcomes) - outcomes.count("open"))


def main(paths: int = 100, seed: int = 0) -> None:
    rng = np.random.default_rng(seed)
    for frequency, step in product(("daily", "weekly"), _DAILY_DRIFTS):
        # The advice is taken from two years, and tried on the next two.
        drawn = [draw_counts(rng, np.zeros(2 * _DAYS), 3000, step, 400) for _ in range(paths)]
        if frequency == "weekly":
            drawn = [each.resample("W").sum() for each in drawn]
        advice = [advice_for(each[: len(each) // 2]) for each in drawn]
        later = [each[len(each) // 2 :] for each in drawn]
        print(
            f"{frequency}, weekly drift {step * 7**0.5:.3f}: "
            f"{false_alarm_rate(later, [None] * paths):.1%} of epochs end in an alarm; "
            f"{np.mean([each is not None for each in advice]):.0%} of series are warned; "
            f"{false_alarm_rate(later, advice):.1%} once the advice is taken",
            flush=True,
        )


if __name__ == "__main__":
    typer.run(main)
