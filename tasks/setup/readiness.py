"""`rcawatch check`: try everything that a run needs, and change nothing."""

import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date
from functools import partial
from importlib.util import find_spec
from itertools import chain
from pathlib import Path
from typing import Literal, TypedDict

from sqlalchemy import func, select

from rcacore.data.transforms import is_count_like
from rcawatch.tasks.alerts.channel import open_channel
from rcawatch.tasks.alerts.delivery import deliver
from rcawatch.tasks.alerts.digest import plain_digest
from rcawatch.tasks.alerts.heartbeat import heartbeat_url
from rcawatch.tasks.alerts.smtp import smtp_session, try_addresses
from rcawatch.tasks.config.contacts import EmailConfig, address_of, is_address
from rcawatch.tasks.config.operation import check_web_address
from rcawatch.tasks.config.schema import Config, SeriesConfig
from rcawatch.tasks.errors import RcawatchError, UsageError, explain
from rcawatch.tasks.ingest.fetch import Edition, Failure, fetch_editions
from rcawatch.tasks.monitoring.rules import Rules
from rcawatch.tasks.secrets import HEARTBEAT_URL, SMTP_PASSWORD
from rcawatch.tasks.setup.delays import describe_feed_delay
from rcawatch.tasks.setup.machine import describe_machine, require_recent_postgresql
from rcawatch.tasks.setup.suitability import assess_suitability
from rcawatch.tasks.store.database import connect, known_revision, sqlite_path
from rcawatch.tasks.store.sqlite import require_recent_sqlite
from rcawatch.tasks.support.text import count_of, some_of

_TEST_TEXT = "This is a test from `rcawatch check --send`. Alarms will reach you in the same way.\n"


class Check(TypedDict):
    check: str
    result: Literal["ok", "warning", "failed"]
    detail: str


def check_readiness(config: Config, *, send: bool) -> Iterator[Check]:
    """A row for each check, as soon as it is done."""
    next_run = f"{config.schedule.next_run():%Y-%m-%d %H:%M %Z}"
    yield _row("config", f"Valid. `rcawatch serve` would next run at {next_run}.")
    yield _row("machine", describe_machine())
    yield _try("database", partial(_check_database, config))
    yield _try("reports", partial(_check_folder, config.places.reports_folder))
    yield from _check_sources(config)
    if config.email is None:
        yield _row("email", "There is no [email], so each email is saved beside the report.")
    else:
        yield _try("email", partial(_check_email, config.email, config.all_recipients))
    for channel in config.channels:
        yield _try(f"channel {channel.name}", partial(open_channel, channel), "Its URL is valid.")
    if url := heartbeat_url(config):
        yield _try("heartbeat", partial(_check_heartbeat, url))
    if config.dask:
        yield _try("dask", partial(_check_dask, config))
    if send:
        tests = [plain_digest(config, each, "A test", _TEST_TEXT) for each in config.all_recipients]
        for attempt in deliver(config, tests, config.places.reports_folder):
            detail = attempt.detail or "Sent."
            yield _row(f"test to {attempt.digest.recipient}", detail, has_failed=attempt.has_failed)


def require_dask(config: Config) -> None:
    if find_spec("prefect_dask") is None:
        raise UsageError("[dask] needs more packages. Install rcawatch with its `dask` extra.")
    if config.dask and config.dask.address and sqlite_path(config.places.database_url):
        raise UsageError("A cluster's workers cannot share an SQLite file. Use PostgreSQL.")


def _row(name: str, detail: str, *, has_failed: bool = False) -> Check:
    return {"check": name, "result": "failed" if has_failed else "ok", "detail": detail}


def _try(name: str, check: Callable[[], object], detail: str | None = None) -> Check:
    try:
        found = check()
    except Exception as error:  # Each check is made, whatever became of the others.
        return _row(name, explain(error), has_failed=True)
    return _row(name, detail or str(found))


def _check_database(config: Config) -> str:
    url = config.places.database_url
    if path := sqlite_path(url):
        require_recent_sqlite()
        _check_folder(path.parent)
        if not path.exists():
            return f"The first run will create {path}."
        if not os.access(path, os.W_OK):
            raise UsageError(f"{path} cannot be written. Mend its permissions.")
    with connect(url) as engine:
        if not path:
            with engine.connect() as connection:
                require_recent_postgresql(connection)
        if revision := known_revision(engine):
            return f"It opens, and has format {revision}."
        with engine.connect() as connection:
            may_create = select(func.has_schema_privilege(func.current_schema(), "CREATE"))
            if not path and not connection.scalar(may_create):
                raise UsageError("Its user may not create tables. Grant CREATE on the schema.")
    return "It opens, and the first run will create the tables."


def _check_folder(folder: Path) -> str:
    nearest = next(each for each in (folder, *folder.parents) if each.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK | os.X_OK):
        raise UsageError(f"{nearest} is not a folder that can be written to. Name another.")
    return f"They go to {folder}."


def _check_sources(config: Config) -> Iterator[Check]:
    fetched = fetch_editions(config, config.schedule.today())
    results: dict[str, list[Edition | Failure]] = {}
    for edition in fetched.editions:
        results.setdefault(edition.entry_name or edition.name, []).append(edition)
    for failure in fetched.failures:
        results.setdefault(failure.entry or failure.name, []).append(failure)
    routed = {entry.name: list(map(entry.series_name, entry.group_to)) for entry in config.series}
    for name in chain(routed, config.covariate_sources):
        own = results.get(name, [])
        yield _try(f"source of {name}", partial(_check_source, name, own, routed.get(name, [])))
    for entry in config.series:
        editions = [each for each in results.get(entry.name, []) if isinstance(each, Edition)]
        if is_count_like(entry.kind) and editions:
            yield _try(f"delay of {entry.name}", partial(describe_feed_delay, config, editions))
        if editions:
            yield from _check_suitability(entry, editions, results)


def _check_suitability(
    entry: SeriesConfig,
    editions: Sequence[Edition],
    results: Mapping[str, Sequence[Edition | Failure]],
) -> Iterator[Check]:
    fetched = [own for each in entry.covariates for own in results.get(each.source.label, ())[:1]]
    covariates = [each.observed for each in fetched if isinstance(each, Edition)]
    if len(covariates) < len(entry.covariates):
        return  # The source's own row says what is wrong.
    try:
        for found in assess_suitability(Rules.of(entry, covariates), editions):
            row = _row(f"{found.topic} of {entry.name}", found.detail)
            yield row | {"result": "warning"} if found.is_warning else row
    except Exception as error:  # Each check is made, whatever became of the others.
        yield _row(f"model of {entry.name}", explain(error), has_failed=True)


def _check_source(name: str, results: list[Edition | Failure], routed: list[str]) -> str:
    if failures := [each for each in results if isinstance(each, Failure)]:
        names = [each.name for each in failures if each.name != name]
        raise RcawatchError(f"{some_of(names)}: {failures[0].cause}".removeprefix(": "))
    if unknown := sorted(set(routed) - {each.name for each in results}):
        raise UsageError(f"It has no series {unknown[0]!r}. Correct that name in group_to.")
    known = [each.observed.known for each in results if isinstance(each, Edition)]
    newest = max(filter(None, (each.last_date for each in known)), default=None)
    if newest is None:
        raise RcawatchError("It has no value dated today or earlier. Check its dates.")
    values, age = count_of(sum(map(len, known)), "value"), max((date.today() - newest).days, 0)
    return f"{values} in {count_of(len(known), 'series')}, to {newest}, {count_of(age, 'day')} ago."


def _check_email(email: EmailConfig, recipients: list[str]) -> str:
    addresses = [address_of(each) for each in recipients if is_address(each)]
    with smtp_session(email) as session:
        for address in addresses:
            try:
                try_addresses(session, address_of(email.sender), address)
            except RcawatchError as error:
                raise RcawatchError(f"For {address}, {error}.") from None
    has_login = os.environ.get(SMTP_PASSWORD) and email.security != "none"
    login = "with the login" if has_login else "without a login"
    return f"{email.host} accepts {some_of(addresses)}, {login}."


def _check_heartbeat(url: str) -> str:
    try:
        check_web_address(url)
    except ValueError:
        raise UsageError(f"{HEARTBEAT_URL} must start with https:// or http://.") from None
    return "Its URL is valid. It was not called, since no run has been made."


def _check_dask(config: Config) -> str:
    require_dask(config)
    if not (config.dask and config.dask.address):
        return "It is installed, and each run starts its workers."
    from distributed import Client

    with Client(config.dask.address, timeout=10) as client:  # type: ignore[no-untyped-call]
        workers = len(client.nthreads())
    if not workers:
        raise RcawatchError("Its scheduler answers, but has no worker. Start one.")
    return f"Its scheduler has {count_of(workers, 'worker')}."
