"""The fetch step of a run: read the sources, and see each edition in the light of the record."""

from dataclasses import replace

from rcawatch.tasks.ingest.fetch import Edition, Failure, Fetched, fetch_editions
from rcawatch.tasks.ingest.suspicion import is_rebase
from rcawatch.tasks.runtime.run import Run
from rcawatch.tasks.store.observations import load_snapshots
from rcawatch.tasks.store.series import group_names, load_series
from rcawatch.tasks.support.text import group_key


def fetch_for_run(run: Run) -> Fetched:
    fetched = fetch_editions(run.config, run.as_of)
    with run.engine.connect() as connection:
        stored = group_names(connection)
        spellings = {
            (entry, group_key(name)): name for entry in stored for name in sorted(stored[entry])
        }

        def as_stored(name: str, entry: str | None) -> str:
            """A group that its publisher spells anew is still the same series."""
            is_known = entry is None or name in stored.get(entry, ())
            return name if is_known else spellings.get((entry or "", group_key(name)), name)

        results: list[Edition | Failure] = [
            each
            if (name := as_stored(each.name, each.entry_name)) == each.name
            else replace(each, name=name)
            for each in fetched.editions
        ]
        for failure in fetched.failures:
            name = as_stored(failure.name, failure.entry)
            row = load_series(connection, [name]).get(name) if failure.doubted else None
            known = (
                load_snapshots(connection, [row.series_id])[row.series_id].newest if row else None
            )
            # Counts that carry on from those accepted before are a wave, and no running totals.
            if failure.doubted and known and not is_rebase(known, failure.doubted.observed):
                results.append(replace(failure.doubted, name=name))
            else:
                results.append(replace(failure, name=name, doubted=None))
    return Fetched(results)
