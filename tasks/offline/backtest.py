"""`backtest`: what each sensitivity would have told of the user's own series, and how well."""

import logging
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cache
from statistics import median

import pandas as pd

from rcacore.data.transforms import is_count_like
from rcacore.options import DIALS
from rcacore.scoring.hindsight import SIGNS, Score, can_score, score_calls
from rcacore.scoring.spreadsheet import as_calls, spreadsheet_signs
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.monitoring.judged import choose_judged
from rcawatch.tasks.monitoring.rules import Rules
from rcawatch.tasks.offline.feeds import Feed
from rcawatch.tasks.offline.replay import Replay
from rcawatch.tasks.offline.scanning import replay_feeds
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.support.text import count_of, some_of
from rcawatch.tasks.wording.scores import SPREADSHEET, ScoreRow

logger = logging.getLogger(__name__)

# Editions over less time than this are too few to score, so the final data stands in.
_SHORTEST_ARCHIVE = timedelta(days=90)
# The last edition's newest values are themselves incomplete, and no truth.
_STILL_OPEN = pd.Timedelta(days=14)


@dataclass(frozen=True)
class Backtest:
    """`basis` says what was scored. `settings` has a row for each, and `series` for each pair."""

    basis: str
    settings: list[ScoreRow]
    series: list[ScoreRow]


@dataclass(eq=False)
class _Tally:
    """One setting's result on one series. `news_days` are the days that would have had an email."""

    name: str
    score: Score
    span: tuple[date, date]
    news_days: set[date] = field(default_factory=set)


def scorable(feeds: Sequence[Feed]) -> list[Feed]:
    """The feeds that hindsight can judge, each as it will be replayed. The rest get a warning."""
    kept = [
        each if _has_editions(each) else replace(each, archive=None)
        for each in feeds
        if not each.fault and can_score(_truth(each), each.rules.kind)
    ]
    if not kept:
        cause = next((f"{each.name}: {each.fault} " for each in feeds if each.fault), "")
        raise UsageError(
            f"{cause}There is nothing to score. Give counts over at least 4 months, or prices over "
            "at least 2 years (6, if monthly or quarterly). A level has no waves to score."
        )
    if left := sorted({each.name for each in feeds} - {each.name for each in kept}):
        logger.warning("Not scored, being a level, too short or unreadable: %s.", some_of(left))
    return kept


def backtest_feeds(feeds: Sequence[Feed], as_of: date, advance: Callable[[], None]) -> Backtest:
    """Replay these scorable feeds at each sensitivity. `advance` is called after each edition."""
    tallies: dict[str, list[_Tally]] = {}
    for setting in DIALS:
        with_setting = cache(lambda rules, own=setting: _with_sensitivity(rules, own))
        dialled = [replace(each, rules=with_setting(each.rules)) for each in feeds]
        tallies[setting] = []
        for feed, replay in replay_feeds(dialled, as_of, advance):
            if isinstance(replay, str):
                raise UsageError(f"{feed.name}: {replay} Or choose another with --series.")
            tallies[setting].append(_tally_replay(feed, replay))
    tallies[SPREADSHEET] = list(map(_tally_spreadsheet, feeds))
    by_series = zip(*tallies.values(), strict=True)
    return Backtest(
        _describe_basis(feeds, tallies[SPREADSHEET]),
        [_row(None, setting, own) for setting, own in tallies.items()],
        [
            _row(each.name, setting, [each])
            for own in by_series
            for setting, each in zip(tallies, own, strict=True)
        ],
    )


def _with_sensitivity(rules: Rules, sensitivity: str) -> Rules:
    return replace(rules, options={**rules.options, "sensitivity": sensitivity})


def _has_editions(feed: Feed) -> bool:
    span = feed.archive.span if feed.archive else None
    return span is not None and span[1] - span[0] >= _SHORTEST_ARCHIVE


def _judged(observed: Observations, feed: Feed) -> pd.Series:
    return choose_judged(observed, feed.rules).observed.as_series()


def _truth(feed: Feed) -> pd.Series:
    values = _judged(feed.newest, feed)
    is_open = _has_editions(feed) and is_count_like(feed.rules.kind) and len(values)
    return values[: values.index[-1] - _STILL_OPEN] if is_open else values


def _tally_replay(feed: Feed, replay: Replay) -> _Tally:
    calls = {each.told_on: SIGNS[each.found.trend] for each in replay.trends}
    news = [each.told_on for each in replay.trends if each.found.trend != "unclear"]
    news += [each.told_on for each in replay.alarms]
    return _tally(feed, pd.Series(calls, dtype=int), [*news, *replay.recalls])


def _tally_spreadsheet(feed: Feed) -> _Tally:
    kind = feed.rules.kind
    if feed.archive is None:
        signs = spreadsheet_signs(_truth(feed), kind)
    else:
        editions = ((day, _judged(each, feed)) for day, each in feed.archive.editions())
        newest = {
            day: spreadsheet_signs(each, kind).iloc[-1] for day, each in editions if len(each)
        }
        signs = pd.Series(newest)
    calls = as_calls(signs)
    return _tally(feed, calls, pd.DatetimeIndex(calls.index).date)


def _tally(feed: Feed, calls: pd.Series, news: Iterable[date]) -> _Tally:
    span = (feed.archive or feed.newest.known).span
    assert span is not None, "scorable leaves out a feed with no values"
    calls = calls.set_axis(pd.DatetimeIndex(calls.index))
    score = score_calls(_truth(feed), feed.rules.kind, calls, since=span[0])
    return _Tally(feed.name, score, span, {day for day in news if day > span[0]})


def _row(name: str | None, setting: str, tallies: Sequence[_Tally]) -> ScoreRow:
    score, (first, last) = sum((each.score for each in tallies), Score()), _span(tallies)
    news_days = set().union(*(each.news_days for each in tallies))
    return ScoreRow(
        series=name,
        setting=setting,
        rises=score.rises,
        rises_told=score.rises_told,
        falls=score.falls,
        falls_told=score.falls_told,
        urgent=score.urgent,
        in_time=score.in_time,
        median_delay_days=float(median(score.delays)) if score.delays else None,
        calls=score.calls,
        wrong_calls=score.wrong,
        brisk_days=score.brisk_days,
        days_agreed=score.agreed,
        days_opposed=score.opposed,
        emails_a_year=round(len(news_days) * 365.25 / (last - first).days, 1),
    )


def _span(tallies: Sequence[_Tally]) -> tuple[date, date]:
    return min(each.span[0] for each in tallies), max(each.span[1] for each in tallies)


def _describe_basis(feeds: Sequence[Feed], tallies: Sequence[_Tally]) -> str:
    first, last = _span(tallies)
    final = sum(each.archive is None for each in feeds)
    flattery = "on final data, which flatters every rule if reports come late"
    if not final:
        how = f"as first published, in {max(each.edition_count for each in feeds):,} editions"
    else:
        how = flattery if final == len(feeds) else f"{final:,} of them {flattery}"
    return f"{count_of(len(feeds), 'series')} from {first} to {last}, {how}."
