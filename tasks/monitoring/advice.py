"""What a series' readers are told of its covariates, and of settings that do not suit it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from rcacore import Epoch
from rcacore.data.covariates import apply_differences, carry
from rcacore.models.influence import find_echoes, has_net_growth, recent_share, share_of_change
from rcacore.models.sample import Sample
from rcacore.support.arrays import Dates, Floats
from rcawatch.tasks.monitoring.examination import Examiner
from rcawatch.tasks.monitoring.judged import Judged
from rcawatch.tasks.store.epochs import FoundAlarm
from rcawatch.tasks.store.records import AdviceFields, Explained
from rcawatch.tasks.store.series import Examined
from rcawatch.tasks.wording.advice import (
    NET_OF_COVARIATES,
    describe_cut,
    describe_echo,
    describe_explained,
    describe_net_growth,
)

# A covariate may cost a series this share of its values, or a training's worth, unremarked.
_SLIGHT_CUT = 0.1


def advise(
    sample: Sample,
    judged: Judged,
    open_epoch: Epoch | None,
    examiner: Examiner,
    before: Examined | None,
) -> tuple[AdviceFields, Examined]:
    """The advice for a series as it stands, and the verdict to keep for the next run."""
    differenced = open_epoch.differenced if open_epoch else differenced_now(sample)
    echoes = find_echoes(sample)
    causes = outside_causes(sample, differenced, echoes)
    examined = examiner.examine(judged.reports, sample, causes, before)
    warnings = warn_of_covariates(sample, judged.observed.dates, echoes)
    advice = [*examined["doubts"].values(), *warnings, examined["drift"]]
    fields = AdviceFields(
        covariates=_names(sample),
        explained_share=recent_share(sample, differenced) if differenced else None,
        advice=" ".join(filter(None, advice)) or None,
    )
    return fields, examined


def outside_causes(sample: Sample, differenced: Sequence[bool], echoes: Sequence[str]) -> Floats:
    """The regressors, less any echo, which the user is advised to remove."""
    kept = [number for number, each in enumerate(sample.covariates) if each.name not in echoes]
    return apply_differences(sample.undifferenced, differenced)[:, kept]


def differenced_now(sample: Sample) -> tuple[bool, ...]:
    """Which covariates a training that ended with the newest value would difference."""
    stop = len(sample.dates)
    return sample.differenced(max(stop - sample.settings.max_training, 0), stop)


def warn_of_covariates(sample: Sample, dates: Dates, echoes: Sequence[str]) -> Iterator[str]:
    """`dates` are the series' own, of which the sample may lack some."""
    if not (sample.covariates and len(sample.dates)):
        return
    yield from map(describe_echo, echoes)
    lost = int(dates.searchsorted(sample.dates[0]))
    if lost > min(_SLIGHT_CUT * len(dates), sample.settings.min_training):
        last_lost = pd.DatetimeIndex(dates[lost - 1 : lost])
        for covariate in sample.covariates:
            if np.isnan(carry(covariate, last_lost)).all():
                yield describe_cut(covariate.name, sample.day(0), lost)


def with_covariates(found: FoundAlarm, epoch: Epoch, sample: Sample) -> FoundAlarm:
    """The alarm, with its covariates' names and how much of its change they explain."""
    if (names := _names(sample)) is None:
        return found
    alarm = found.alarm
    share = share_of_change(
        sample,
        apply_differences(sample.undifferenced, epoch.differenced) @ np.array(epoch.fit.lambdas),
        slice(sample.count_before(epoch.train_start), sample.count_through(alarm.alarm_date)),
        sample.count_before(alarm.break_date),
        alarm.growth_after - alarm.growth_before,
    )
    explained = Explained(covariates=names, explained_share=share)
    sentences = [found.words.explanation, describe_explained(explained, "this change")]
    words = found.words
    if has_net_growth(sample.settings):
        sentences.append(describe_net_growth(names))
        words = replace(words, pace_after=words.pace_after + NET_OF_COVARIATES)
    words = replace(words, explanation=" ".join(sentences))
    return replace(found, words=words, **explained)


def _names(sample: Sample) -> str | None:
    return ", ".join(each.name for each in sample.covariates) or None
