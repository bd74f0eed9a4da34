"""Take a series' editions one after another, or hold them back, in a run and in `scan` alike."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import partial

import numpy as np

from rcacore import DataError
from rcacore.data.transforms import Kind, is_count_like
from rcawatch.tasks.config.exclusions import DateRange, without
from rcawatch.tasks.ingest.suspicion import (
    Span,
    doubt_edition,
    find_deleted,
    is_rebase,
    old_enough,
    usual_moves,
)
from rcawatch.tasks.ingest.vetting import vet
from rcawatch.tasks.sources.archives import Archive
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.store.holds import Held
from rcawatch.tasks.store.observations import Snapshot

# A revision of counts is taken once this many further editions keep it, or one this much later.
# A weekly feed's next edition can come a day or two early.
_KEPT_BY_EDITIONS, _KEPT_FOR = 2, timedelta(days=5)
# If this many further editions neither keep it nor undo it, such revisions are the feed's habit.
_HABIT = 3


@dataclass(frozen=True, eq=False)
class Intake:
    """What is on record of a series, as far as the next edition's fate depends on it.

    `span` is that of its last sound edition. The last two are what the latest edition did:
    `changes` to the values, and the reason of a hold that it ended by being `taken`.
    """

    kind: Kind
    exclude: Sequence[DateRange] = ()
    snapshot: Snapshot = field(default_factory=Snapshot)
    span: Span | None = None
    held: Held | None = None
    changes: Observations = field(default_factory=Observations)
    taken: str | None = None

    def receive(self, day: date, edition: Observations, *, is_trusted: bool = False) -> "Intake":
        """Store the edition of that day, unless it is doubted. A trusted one is never held."""
        if (added := self._only_added(edition)) is not None:
            snapshot = self.snapshot.with_changes(added, day)
            return Intake(self.kind, self.exclude, snapshot, edition.span, None, added)
        reason = self._doubt(self.snapshot.newest, self.span, edition) if self.span else None
        if reason and not is_trusted:
            held = self._hold(day, edition, reason)
            if not self._is_kept(held, day):
                return replace(self, held=held, changes=Observations(), taken=None)
        return self.take(day, edition, reason)

    def take(self, day: date, edition: Observations, doubt: str | None) -> "Intake":
        """Store an edition, whatever the doubt about it."""
        stored = self.snapshot.newest
        is_rebased = bool(doubt) and is_rebase(stored, edition)
        changes = self.snapshot.changes_in(edition)
        if self.span and edition.span:
            gone = find_deleted(stored.between(*self.span), edition)
            if is_rebased:
                # What lies before a window is on the old base, and cannot be joined to it.
                gone = np.union1d(gone, stored.dates[stored.dates < edition.dates[0]])
            changes = changes.overlaid(Observations().on(gone))
        snapshot = self.snapshot.with_changes(changes, day, is_rebased=is_rebased)
        span = edition.known.span or self.span
        return Intake(self.kind, self.exclude, snapshot, span, None, changes, doubt)

    def sound_editions(self, archive: Archive, after: date) -> Iterator[tuple[date, Observations]]:
        """An archive's later editions, without any that hold an impossible value."""
        for day, edition in archive.editions(after):
            try:
                vet(edition, self.kind, self.exclude, cumulative=False)
            except DataError:
                continue
            yield day, edition

    def _only_added(self, edition: Observations) -> Observations | None:
        """Its new values, if it is the last edition again with those at its end, as most are."""
        span = edition.span
        if not (span and self.span and span[0] == self.span[0]):
            return None
        stored = self.snapshot.newest.between(span[0], date.max)
        count = len(stored)
        is_same = (
            stored.last_date == self.span[1]
            and stored.values.tobytes() == edition.values[:count].tobytes()
            and stored.dates.tobytes() == edition.dates[:count].tobytes()
            and stored.is_provisional.tobytes() == edition.is_provisional[:count].tobytes()
            and not np.isnan(edition.values[count:]).any()
        )
        return edition[count:] if is_same else None

    def _doubt(self, stored: Observations, span: Span, edition: Observations) -> str | None:
        if not len(edition.known) and len(stored.between(*span)):
            return "has no values for this series"
        settled = without(stored.settled, self.exclude)
        # Only counts and rates are routinely amended throughout a short window.
        if is_count_like(self.kind) or not is_rebase(settled, edition):
            settled = without(old_enough(stored.settled), self.exclude)
        return doubt_edition(
            settled, edition.known, span, self.kind, partial(usual_moves, self.snapshot)
        )

    def _hold(self, day: date, edition: Observations, reason: str) -> Held:
        if self.held is None or edition.known.span is None:
            return Held(edition, reason, day)
        # A file that is only read again has not been published again.
        is_new = len(Snapshot(self.held.edition.known).changes_in(edition)) > 0
        return Held(edition, reason, self.held.since, self.held.kept + is_new)

    def _is_kept(self, held: Held, day: date) -> bool:
        """Whether a publisher of counts has stood by what was doubted. Others need `accept`."""
        before = self.held
        if not is_count_like(self.kind) or before is None or held.kept <= before.kept:
            return False
        span = before.edition.known.span
        if span is None or self._doubt(before.edition, span, held.edition):
            return held.kept >= _HABIT
        return held.kept >= _KEPT_BY_EDITIONS or day - held.since >= _KEPT_FOR


def describe_taken(reason: str) -> str:
    return f"A revision that {reason} was kept by the next editions, so it has been taken."
