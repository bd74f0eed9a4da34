"""For `check`: how late an entry's reports are, by its archive or else by what runs have seen."""

from collections.abc import Sequence
from contextlib import suppress

from sqlalchemy.exc import SQLAlchemyError

from rcacore.data.frequency import infer_frequency
from rcacore.data.transforms import Kind
from rcacore.nowcast.delay import Delay, learn_delay, size_of_a_case
from rcawatch.tasks.config.schema import Config
from rcawatch.tasks.errors import RcawatchError
from rcawatch.tasks.ingest.fetch import Edition
from rcawatch.tasks.ingest.intake import Intake
from rcawatch.tasks.store.database import connect, known_revision, sqlite_path
from rcawatch.tasks.store.observations import Snapshot, load_snapshots
from rcawatch.tasks.store.series import load_series
from rcawatch.tasks.store.tables import SCHEMA_REVISION
from rcawatch.tasks.support.sampling import even_spread
from rcawatch.tasks.wording.lateness import NEARLY_COMPLETE, describe_delay

# Of more series than this, an even spread stands for the rest.
_MOST_SERIES = 100


def describe_feed_delay(config: Config, editions: Sequence[Edition]) -> str:
    """In words, for the typical one of an entry's series."""
    some = even_spread(editions, _MOST_SERIES)
    kind = some[0].entry.kind if some[0].entry else "counts"
    snapshots = (
        [_replayed(each, kind) for each in some] if some[0].archive else _stored(config, some)
    )
    delays = [
        (delay, infer_frequency(each.newest.dates))
        for each in snapshots
        if (delay := _delay(each, kind)).is_known
    ]
    if not delays:
        return "Not known yet. It is learnt from a week or more of runs, or from the key edition."
    delays.sort(key=lambda each: each[0].values_under(NEARLY_COMPLETE))
    words = describe_delay(*delays[len(delays) // 2])
    words = words or f"the newest value is usually at least {NEARLY_COMPLETE:.0%} complete"
    return f"In its typical series, {words}." if delays[1:] else f"T{words[1:]}."


def _delay(snapshot: Snapshot, kind: Kind) -> Delay:
    dates, values = snapshot.newest.dates, snapshot.newest.values
    return learn_delay(snapshot.revisions, dates, values, size_of_a_case(values, kind))


def _replayed(edition: Edition, kind: Kind) -> Snapshot:
    intake = Intake(kind)
    for day, observed in edition.archive.editions() if edition.archive else ():
        intake = intake.receive(day, observed)
    return intake.snapshot


def _stored(config: Config, editions: Sequence[Edition]) -> list[Snapshot]:
    """None from a database that would first have to be made, migrated or mended."""
    with suppress(RcawatchError, SQLAlchemyError):
        url = config.places.database_url
        if (path := sqlite_path(url)) and not path.exists():
            return []
        with connect(url) as engine, engine.connect() as connection:
            if known_revision(engine) == SCHEMA_REVISION:
                rows = load_series(connection, [each.name for each in editions]).values()
                return list(load_snapshots(connection, [row.series_id for row in rows]).values())
    return []
