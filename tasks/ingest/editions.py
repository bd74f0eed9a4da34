"""The store step: save what was fetched, in batches, or hold it back."""

from collections.abc import Iterator, Mapping, Sequence

from sqlalchemy import Connection

from rcawatch.tasks.config.exclusions import without
from rcawatch.tasks.errors import explain
from rcawatch.tasks.ingest.fetch import Edition, Failure, Fetched
from rcawatch.tasks.ingest.suspicion import doubt_edition, old_enough
from rcawatch.tasks.runtime.batches import Batch, split_into_batches
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.holds import close_holds, hold_edition
from rcawatch.tasks.store.observations import Snapshot, append_changes, load_snapshots
from rcawatch.tasks.store.series import SeriesRow, ensure_series, group_names, update_series


def batch_editions(run: Run, fetched: Fetched) -> list[Batch[Edition]]:
    editions = [*fetched.editions, *_vanished_groups(run, fetched)]
    return split_into_batches(run, editions, [len(each.observed) for each in editions])


def store_editions(batch: Batch[Edition]) -> list[Failure]:
    """Store or hold back a batch of editions. Returns those that could not be stored."""
    run_id = batch.run.run_id
    refused = batch.write(batch.items, lambda connection, some: _store(connection, run_id, some))
    return [Failure(each.name, each.entry_name, explain(error)) for each, error in refused]


def adopt_editions(
    connection: Connection,
    run_id: int,
    stored: Mapping[int, Snapshot],
    editions: Mapping[str, Observations],
    rows: Mapping[str, SeriesRow],
) -> dict[int, Observations]:
    """Make each its series' newest. Returns the changes, for each series that has some."""
    changes, updates = {}, {}
    for name, edition in editions.items():
        row = rows[name]
        if is_changed := len(own := stored[row.series_id].changes_in(edition)):
            changes[row.series_id] = own
        span = edition.known.span or row.edition_span
        if span and (is_changed or span != row.edition_span):
            updates[row.series_id] = {
                "edition_from": span[0],
                "edition_through": span[1],
                "changed_run_id": run_id if is_changed else row.changed_run_id or None,
            }
    update_series(connection, updates)
    append_changes(connection, run_id, stored, changes)
    return changes


def _vanished_groups(run: Run, fetched: Fetched) -> Iterator[Edition]:
    """An empty edition for each group that its source, though read, no longer has."""
    seen = {each.name for each in fetched.editions} | {each.name for each in fetched.failures}
    with run.engine.connect() as connection:
        groups = group_names(connection)
    for entry in run.config.series:
        if entry.source.is_grouped and entry.name not in seen:
            for name in sorted(groups.get(entry.name, set()) - seen):
                yield Edition(name, entry, entry.source.attribution, Observations())


def _store(connection: Connection, run_id: int, editions: Sequence[Edition]) -> None:
    rows = ensure_series(connection, [each.name for each in editions])
    stored = load_snapshots(connection, [row.series_id for row in rows.values()])
    sound, relabelled = {}, {}
    for edition in editions:
        row = rows[edition.name]
        if (row.entry, row.credit) != (edition.entry_name, edition.credit):
            relabelled[row.series_id] = {"entry": edition.entry_name, "credit": edition.credit}
        if reason := _doubt(edition, row, stored[row.series_id]):
            hold_edition(connection, row.series_id, run_id, edition.observed, reason)
        else:
            sound[edition.name] = edition.observed
    update_series(connection, relabelled)
    close_holds(connection, [rows[name].series_id for name in sound], "replaced")
    adopt_editions(connection, run_id, stored, sound, rows)


def _doubt(edition: Edition, row: SeriesRow, stored: Snapshot) -> str | None:
    if row.edition_span is None:
        return None
    entry, span = edition.entry, row.edition_span
    settled = without(old_enough(stored.newest.settled), entry.exclude if entry else ())
    return doubt_edition(settled, edition.observed.known, span, entry.kind if entry else "level")
