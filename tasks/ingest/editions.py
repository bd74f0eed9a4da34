"""The store step: save what was fetched, in batches, or hold it back."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import partial
from itertools import chain

import numpy as np
from sqlalchemy import Connection

from rcawatch.tasks.errors import explain
from rcawatch.tasks.ingest.fetch import Edition, Failure, Fetched
from rcawatch.tasks.ingest.intake import Intake, describe_taken
from rcawatch.tasks.ingest.suspicion import Span
from rcawatch.tasks.runtime.batches import Batch, split_into_batches
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.archives import DatedChanges, append_archived, load_archive
from rcawatch.tasks.store.holds import Held, close_holds, hold_edition, load_held
from rcawatch.tasks.store.observations import (
    Snapshot,
    append_changes,
    load_snapshots,
    save_snapshots,
)
from rcawatch.tasks.store.outbox import Notice, queue_notices
from rcawatch.tasks.store.series import (
    FeedRow,
    edition_columns,
    ensure_series,
    group_names,
    load_feeds,
    update_series,
)


@dataclass(frozen=True, eq=False)
class _Received:
    """What a series' new editions come to. `changes` are against what was stored before."""

    intake: Intake
    changes: Observations
    taken: str | None
    archived: Sequence[DatedChanges] = ()


def batch_editions(run: Run, fetched: Fetched) -> list[Batch[Edition]]:
    editions = [*fetched.editions, *_vanished_groups(run, fetched)]
    sizes = [len(each.archive.days if each.archive else each.observed) for each in editions]
    return split_into_batches(run, editions, sizes)


def store_editions(batch: Batch[Edition]) -> list[Failure]:
    """Store or hold back a batch of editions. Returns those that could not be stored."""
    refused = batch.write(batch.items, partial(_store, batch.run))
    return [Failure(each.name, each.entry_name, explain(error)) for each, error in refused]


def _vanished_groups(run: Run, fetched: Fetched) -> Iterator[Edition]:
    """An empty edition for each group that its source, though read, no longer has."""
    seen = {each.name for each in fetched.editions} | {each.name for each in fetched.failures}
    with run.engine.connect() as connection:
        groups = group_names(connection)
    for entry in run.config.series:
        if entry.source.is_grouped and entry.name not in seen:
            for name in sorted(groups.get(entry.name, set()) - seen):
                yield Edition(name, entry, entry.source.attribution, Observations())


def _store(run: Run, connection: Connection, editions: Sequence[Edition]) -> None:
    rows = ensure_series(connection, [each.name for each in editions], load_feeds)
    by_id = {rows[each.name].series_id: each for each in editions}
    stored, held = load_snapshots(connection, by_id, with_older=False), load_held(connection, by_id)
    wanting = [
        key
        for key, edition in by_id.items()
        if key in held or not _will_do(stored[key], edition, rows[edition.name])
    ]
    stored |= load_snapshots(connection, [key for key in wanting if stored[key].lacks_older])
    received, snapshots, windows, columns, notices = {}, {}, {}, {}, []
    for key, edition in by_id.items():
        row, entry, snapshot = rows[edition.name], edition.entry, stored[key]
        if snapshot.lacks_revisions:
            snapshot = _with_revisions_of(
                load_archive(connection, key).editions(), snapshot, edition
            )
        own = received[key] = _receive(edition, row, snapshot, held.get(key), run.as_of)
        if own.intake.snapshot is not stored[key]:
            snapshots[key] = own.intake.snapshot
        if own.intake.span and not edition.archive:
            windows[key] = own.intake.span[0]
        if changed := _changed_columns(edition, row, own, run.run_id):
            columns[key] = changed
        if own.intake.held:
            hold_edition(connection, key, run.run_id, own.intake.held, held.get(key))
        if own.taken and entry and row.edition_span:
            recipients = run.config.recipients_of(entry, edition.name)
            detail = describe_taken(own.taken)
            notices += [
                Notice(each, "data", key, detail=detail, audience=recipients) for each in recipients
            ]

    ended = [key for key in held if not received[key].intake.held]
    close_holds(connection, [key for key in ended if received[key].taken], "accepted")
    close_holds(connection, ended, "replaced")
    update_series(connection, columns)
    append_changes(connection, run.run_id, {key: each.changes for key, each in received.items()})
    append_archived(connection, run.run_id, {key: each.archived for key, each in received.items()})
    save_snapshots(connection, snapshots, windows)
    queue_notices(connection, run.as_of, notices)


def _will_do(stored: Snapshot, edition: Edition, row: FeedRow) -> bool:
    """Whether an edition can be judged without the older values.

    One that is then doubted is only held, and nothing ends a hold without them.
    """
    if not stored.lacks_older:
        return True
    if edition.archive or stored.lacks_revisions:
        return False
    span, last_span = edition.observed.span, row.edition_span
    return bool(span and last_span and stored.will_do_for(min(span[0], last_span[0])))


def _receive(
    edition: Edition, row: FeedRow, stored: Snapshot, held: Held | None, today: date
) -> _Received:
    intake = _intake(edition, stored, row.edition_span, held)
    archive = edition.archive
    if archive is None or archive.last_day is None:
        intake = intake.receive(today, edition.observed)
        return _Received(intake, intake.changes, intake.taken)

    earlier = intake.sound_editions(archive, row.archive_through or date.min)
    if row.archive_through is None and len(stored.newest):
        # The series was stored before it had an archive, whose past must not undo its present.
        intake = replace(intake, snapshot=_with_revisions_of(earlier, stored, edition))
    archived, taken = [], None
    # The newest always comes last, in case the archive has been corrected in place.
    for day, observed in chain(earlier, [(archive.last_day, edition.observed)]):
        intake = intake.receive(day, observed)
        archived.append((day, intake.changes))
        taken = intake.taken or taken
    newest = intake.snapshot.newest
    every_date = np.union1d(stored.newest.dates, newest.dates)
    return _Received(intake, stored.changes_in(newest.on(every_date)), taken, archived)


def _intake(
    edition: Edition, stored: Snapshot, span: Span | None = None, held: Held | None = None
) -> Intake:
    entry = edition.entry
    kind, exclude = (entry.kind, entry.exclude) if entry else ("level", ())
    return Intake(kind, exclude, stored, span, held)


def _with_revisions_of(
    editions: Iterator[tuple[date, Observations]], snapshot: Snapshot, newest: Edition
) -> Snapshot:
    """The snapshot, with its delay learnt from these past editions."""
    intake = _intake(newest, Snapshot())
    for day, observed in editions:
        intake = intake.receive(day, observed, is_trusted=True)
    return Snapshot(snapshot.newest, snapshot.first_reports, intake.snapshot.revisions)


def _changed_columns(
    edition: Edition, row: FeedRow, received: _Received, run_id: int
) -> dict[str, object]:
    columns: dict[str, object] = {}
    if (row.entry, row.credit) != (edition.entry_name, edition.credit):
        columns |= {"entry": edition.entry_name, "credit": edition.credit}
    if (through := edition.archive and edition.archive.last_day) != row.archive_through:
        # Its delay may have changed although no value has.
        columns |= {"archive_through": through, "changed_run_id": run_id}
    return columns | edition_columns(row, received.intake.span, received.changes, run_id)
