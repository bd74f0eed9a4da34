"""Tell of a run that failed outright. This cannot use the outbox: the database may be the cause."""

import logging
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from pathlib import Path

from pydantic import ValidationError

from rcawatch.tasks.alerts.delivery import deliver
from rcawatch.tasks.alerts.digest import plain_digest
from rcawatch.tasks.config.contacts import FILE_RECIPIENT, Contacts
from rcawatch.tasks.config.places import load_places, read_tables
from rcawatch.tasks.errors import AsOfError, UsageError, explain
from rcawatch.tasks.support.disk import write_atomically

logger = logging.getLogger(__name__)


@contextmanager
def telling_of_failure(config_path: Path, as_of: date | None) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        # A date that was just typed concerns only whoever typed it.
        if not (as_of and isinstance(error, AsOfError)):
            tell_of_failure(config_path, explain(error))
        raise


def tell_of_failure(config_path: Path, cause: str) -> None:
    """Tell everybody that a run has failed outright.

    Each recipient is told of a cause once a day. A file beside the report remembers it.
    """
    try:
        tables, folder = read_tables(config_path), load_places(config_path).reports_folder
        # The rest of the config may be what is broken.
        contacts = Contacts.model_validate(
            {key: tables[key] for key in Contacts.model_fields if key in tables}
        )
    except (UsageError, ValidationError):
        return
    text = (
        f"The run of {config_path.absolute()} failed on {date.today()}:\n\n{cause}\n\n"
        "Until this is mended, no series is being watched, and silence is not an all clear.\n"
        "`rcawatch check` says what to fix. The next good run catches up.\n"
    )
    markers = {
        recipient: folder / ".failures" / f"{zlib.crc32(f'{recipient} {text}'.encode()):08x}"
        for recipient in contacts.recipients
        if recipient != FILE_RECIPIENT
    }
    digests = [
        plain_digest(contacts, recipient, "The run failed, and nothing is being watched", text)
        for recipient, marker in markers.items()
        if not marker.exists()
    ]
    for attempt in deliver(contacts, digests, folder):
        recipient = attempt.digest.recipient
        if attempt.has_failed:
            logger.warning("%s was not told of the failure: %s.", recipient, attempt.detail)
            continue
        logger.info("Told %s of the failure", recipient)
        with suppress(OSError):
            write_atomically(markers[recipient], text.encode())
