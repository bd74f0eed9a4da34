"""The series that `scan` and `backtest` replay: from a file, a config's sources, or a database."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date

from sqlalchemy import Connection

from rcacore import SettingError
from rcacore.models.methods import resolve_settings
from rcacore.options import Choices
from rcawatch.tasks.config.schema import Config, SeriesConfig
from rcawatch.tasks.errors import UsageError
from rcawatch.tasks.ingest.fetch import fetch_editions
from rcawatch.tasks.monitoring.rules import Rules
from rcawatch.tasks.offline.files import FileData
from rcawatch.tasks.sources.archives import Archive
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.archives import load_archive
from rcawatch.tasks.store.observations import load_snapshots
from rcawatch.tasks.store.series import load_series, load_standings
from rcawatch.tasks.support.text import composed, some_of


@dataclass(frozen=True, eq=False)
class Feed:
    """One series to replay, or the `fault` that keeps it from being read.

    Its `archive` is `trusted` if runs have already accepted each edition in it.
    """

    name: str
    rules: Rules
    newest: Observations = field(default_factory=Observations)
    archive: Archive | None = None
    credit: str | None = None
    fault: str | None = None
    is_trusted: bool = False

    @property
    def edition_count(self) -> int:
        return self.archive.edition_count if self.archive else 1


def file_feeds(data: FileData, rules: Rules) -> list[Feed]:
    """A file's series, in the order of their names."""
    feeds = [Feed(name, rules, fault=cause) for name, cause in data.faults.items()]
    feeds += [Feed(name, rules, own, data.archives.get(name)) for name, own in data.series.items()]
    return sorted(feeds, key=lambda feed: feed.name)


def config_feeds(config: Config, as_of: date, only: str | None, options: Choices) -> list[Feed]:
    """A config's series, or one entry or group, from their sources. `options` override theirs."""
    entries = _entries(config, only)
    fetched = fetch_editions(config.with_series(entries), as_of)
    values = {each.name: each.observed for each in fetched.editions}
    feeds = []
    for entry in entries:
        labels = [each.source.label for each in entry.covariates]
        rules = _rules(entry, [values.get(label, Observations()) for label in labels], options)
        fault = next((each.cause for each in fetched.failures if each.name in labels), None)
        own = [
            Feed(f.name, rules, fault=f.cause) for f in fetched.failures if f.entry == entry.name
        ]
        own += [
            Feed(each.name, rules, each.observed, each.archive, each.credit, fault)
            for each in fetched.editions
            if each.entry_name == entry.name
        ]
        feeds += own or [Feed(entry.name, rules)]
    return _chosen(feeds, config, only)


def stored_feeds(
    connection: Connection, config: Config, as_of: date, only: str | None, options: Choices
) -> list[Feed]:
    """The same from the database, each with the editions that it holds."""

    def of_entry(entry: SeriesConfig) -> Iterator[Feed]:
        labels = [each.source.label for each in entry.covariates]
        rows = load_series(connection, labels)
        stored = load_snapshots(connection, [row.series_id for row in rows.values()])
        covariates = [
            stored[rows[x].series_id].newest if x in rows else Observations() for x in labels
        ]
        rules = _rules(entry, covariates, options)
        for key, each in standings.items():
            if each["entry"] == entry.name and each["status"] != "retired":
                archive = load_archive(connection, key, is_archived=entry.source.has_editions)
                archive = archive.through(as_of)
                newest = archive.newest(as_of)
                yield Feed(each["series"], rules, newest, archive, each["credit"], is_trusted=True)

    standings = load_standings(connection)
    return _chosen([f for entry in _entries(config, only) for f in of_entry(entry)], config, only)


def _entries(config: Config, only: str | None) -> list[SeriesConfig]:
    return [entry for entry in config.series if only is None or _is_within(only, entry.name)]


def _rules(entry: SeriesConfig, covariates: list[Observations], options: Choices) -> Rules:
    chosen = {**entry.options, **{key: each for key, each in options.items() if each is not None}}
    try:
        resolve_settings(entry.kind, "weekly", len(covariates), **chosen)
    except SettingError as error:
        raise UsageError(f"{entry.name}: {error} Or choose one with --series.") from None
    return replace(Rules.of(entry, covariates), options=chosen)


def _chosen(feeds: list[Feed], config: Config, only: str | None) -> list[Feed]:
    # An entry that failed as a whole has no groups to choose from, and stands for them.
    kept = [
        f for f in feeds if only is None or _is_within(f.name, only) or _is_within(only, f.name)
    ]
    if only is not None and not kept:
        names = [each.name for each in feeds] or [entry.name for entry in config.series]
        raise UsageError(f"The config has no series {only!r}. It has {some_of(names, 10)}.")
    return sorted(kept, key=lambda feed: feed.name)


def _is_within(name: str, entry: str) -> bool:
    return composed(f"{name}/").startswith(composed(f"{entry}/"))
