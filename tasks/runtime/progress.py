"""Say in the log how far long work has got. Short work says nothing."""

import logging
from collections.abc import Iterable, Iterator
from time import monotonic
from typing import TypeVar

logger = logging.getLogger(__name__)

_Item = TypeVar("_Item")
_SECONDS_APART = 20


def logging_progress(items: Iterable[_Item], total: int, who: str, unit: str) -> Iterator[_Item]:
    told_at = monotonic()
    for done, item in enumerate(items, 1):
        if done < total and monotonic() - told_at >= _SECONDS_APART:
            logger.info("%s has done %s of %s %s.", who, f"{done:,}", f"{total:,}", unit)
            told_at = monotonic()
        yield item
