"""Take simulated series through the real flow: their history first, then day by day."""

import logging
import os
from datetime import date, timedelta
from pathlib import Path
from typing import TypedDict

from rcawatch.flows.serving.launch import launch_daily, without_the_users_prefect
from rcawatch.tasks.config.places import load_places
from rcawatch.tasks.demo.folder import DATABASE_NAME, EMAIL_PATTERN, prepare_demo_folder
from rcawatch.tasks.errors import RcawatchError
from rcawatch.tasks.secrets import DATABASE_URL, HEARTBEAT_URL
from rcawatch.tasks.store.database import connect
from rcawatch.tasks.store.records import AlarmRow, StatusRow
from rcawatch.tasks.store.views import read_alarms, read_statuses

logger = logging.getLogger(__name__)

LIVE_DAYS = 7


class DemoResult(TypedDict):
    """The fresh alarms, the statuses, and where the results are."""

    alarms: list[AlarmRow]
    series: list[StatusRow]
    report: Path
    email: Path
    database: Path
    config: Path


def play_demo(folder: Path) -> DemoResult:
    # Simulated series must never land in the user's real database, nor vouch for its runs.
    for name in (DATABASE_URL, HEARTBEAT_URL):
        os.environ.pop(name, None)
    today = date.today()
    config = prepare_demo_folder(folder.absolute(), today)

    with without_the_users_prefect():
        for days_ago in range(LIVE_DAYS, -1, -1):
            as_of = today - timedelta(days=days_ago)
            step = "Loading the simulated history to" if days_ago == LIVE_DAYS else "Playing"
            logger.info("%s %s", step, as_of)
            if problems := launch_daily(config, as_of).problems:
                raise RcawatchError(" ".join(problems))
    places = load_places(config)
    with connect(places.database_url) as engine, engine.connect() as connection:
        fresh, statuses = read_alarms(connection, with_backfill=False), read_statuses(connection)
    return {
        "alarms": fresh,
        "series": statuses,
        "report": places.report_path,
        "email": max(config.parent.glob(EMAIL_PATTERN), key=lambda path: path.stat().st_mtime_ns),
        "database": config.parent / DATABASE_NAME,
        "config": config,
    }
