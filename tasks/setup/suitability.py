"""For `check`: whether an entry's kind, covariates and `wander` suit its series."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from rcacore.data.frequency import infer_frequency
from rcacore.models.counts.drift import measure_drift
from rcacore.models.influence import find_echoes, recent_share
from rcacore.models.methods import resolve_settings
from rcacore.models.sample import Sample, build_sample
from rcacore.options import CountSettings
from rcacore.support.arrays import Dates
from rcawatch.tasks.ingest.fetch import Edition
from rcawatch.tasks.monitoring.advice import differenced_now, outside_causes, warn_of_covariates
from rcawatch.tasks.monitoring.examination import find_doubts
from rcawatch.tasks.monitoring.judged import choose_judged
from rcawatch.tasks.monitoring.rules import Rules
from rcawatch.tasks.support.sampling import even_spread
from rcawatch.tasks.support.text import some_of
from rcawatch.tasks.wording.advice import describe_excess_drift, describe_share

# Of more series than this, an even spread stands for the rest.
_MOST_SERIES = 100


@dataclass(frozen=True)
class Finding:
    topic: str
    detail: str
    is_warning: bool = False


@dataclass(frozen=True, eq=False)
class _Prepared:
    name: str
    dates: Dates
    sample: Sample
    differenced: tuple[bool, ...]
    echoes: list[str]
    doubts: dict[str, str]


def assess_suitability(rules: Rules, editions: Sequence[Edition]) -> Iterator[Finding]:
    some = [_prepare(rules, each) for each in even_spread(editions, _MOST_SERIES)]
    for topic in sorted({topic for each in some for topic in each.doubts}):
        own = [each for each in some if topic in each.doubts]
        whose = f"For {some_of([each.name for each in own])}: " if some[1:] else ""
        yield Finding(topic, whose + own[0].doubts[topic], is_warning=True)
    if rules.covariates:
        yield _assess_covariates(rules, some)
    if isinstance(some[0].sample.settings.model, CountSettings) and not all(e.doubts for e in some):
        yield _assess_drift(some)


def _prepare(rules: Rules, edition: Edition) -> _Prepared:
    judged = choose_judged(edition.observed, rules)
    observed, known = judged.observed, judged.screened.completeness()
    frequency = infer_frequency(observed.dates)
    settings = resolve_settings(rules.kind, frequency, len(rules.covariates), **rules.options)
    sample = build_sample(observed.dates, observed.values, rules.covariates, settings, known)
    doubts = dict(find_doubts(judged.reports, rules))
    differenced, echoes = differenced_now(sample), find_echoes(sample)
    return _Prepared(edition.name, observed.dates, sample, differenced, echoes, doubts)


def _assess_covariates(rules: Rules, some: Sequence[_Prepared]) -> Finding:
    usable = [each for each in some if len(each.sample.dates)]
    if not usable:
        detail = "No date has a value for the series and for every covariate, so no alarm can come."
        return Finding("covariates", detail, is_warning=True)
    forms = []
    for column, covariate in enumerate(rules.covariates):
        count = sum(each.differenced[column] for each in usable)
        form = "differenced" if count else "not differenced"
        if 0 < count < len(usable):
            form += f" for {count} of {len(usable)} series"
        how = 'by difference = "auto"' if covariate.difference == "auto" else "as configured"
        forms.append(f"{covariate.name} is {form}, {how}.")
    shares = [recent_share(each.sample, each.differenced) for each in usable]
    if known := sorted(each for each in shares if each is not None):
        subject = "They explain" if rules.covariates[1:] else "It explains"
        whose = "the typical series'" if usable[1:] else "the series'"
        forms.append(f"{subject} {describe_share(known[len(known) // 2])} of {whose} recent moves.")
    warned: dict[str, list[str]] = {}
    for each in usable:
        for warning in warn_of_covariates(each.sample, each.dates, each.echoes):
            warned.setdefault(warning, []).append(each.name)
    warnings = [
        f"For {some_of(names)}: {text}" if some[1:] else text for text, names in warned.items()
    ]
    return Finding("covariates", " ".join([*forms, *warnings[:3]]), bool(warnings))


def _assess_drift(some: Sequence[_Prepared]) -> Finding:
    drifts = {}
    for each in some:
        causes = outside_causes(each.sample, each.differenced, each.echoes)
        if drift := measure_drift(each.sample, causes):
            drifts[each.name] = drift
    if not drifts:
        return Finding("drift", "Not known. It needs 16 weeks and 30 values, and no rolling sum.")
    ranked = sorted(drifts, key=lambda name: -drifts[name].weekly)
    excessive = [name for name in ranked if drifts[name].is_excessive]
    if excessive:
        worst = drifts[excessive[0]]
        detail = describe_excess_drift(worst.weekly, worst.allowed)
        if some[1:]:
            detail = (
                f"Too high in {len(excessive)} of the {len(drifts)} series measured "
                f"({some_of(excessive)}), and highest in {excessive[0]}. {detail}"
            )
        return Finding("drift", detail, is_warning=True)
    typical = drifts[ranked[len(ranked) // 2]]
    verdict = "within" if typical.weekly <= typical.allowed else "not clearly above"
    size = f"{'Its typical series' if some[1:] else 'It'} drifts by about {typical.weekly:.2g}"
    return Finding("drift", f"{size} a week, which is {verdict} wander = {typical.allowed:g}.")
