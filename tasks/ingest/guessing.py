"""Guess a series' kind and rolling window, from its column's name and from how it behaves."""

import re
from collections import Counter
from collections.abc import Mapping

from rcacore.data.frequency import infer_frequency
from rcacore.data.transforms import Kind, is_count_like
from rcacore.reporting.shape import find_rolling, glides, has_scatter, has_waves, is_index_like
from rcawatch.tasks.sources.observations import Observations
from rcawatch.tasks.support.sampling import even_spread

# The first that matches wins, so that an exchange rate or an interest rate is no rate of disease.
_WORDS: dict[Kind, str] = {
    "level": "inflation|interest|yields?|unemployment|spread|mortgage|funds|growth|change",
    "price": "prices?|preise?|prix|precio|prezzo|close|hpi|zhvi|exchange|usd|eur|gbp|nav",
    "rate": r"rates?|per ?\d+ ?\w*|per (?:million|capita|cent)|\w*inciden\w*|\w*inzidenz\w*|"
    r"percent\w*|pct|%|share|proportion|positivity|prevalence|w?ili|taux|tasa|virus ?last|"
    "viral|concentration|copies|wastewater",
}
_NAMES = {kind: re.compile(rf"(?<![a-z])(?:{own})(?![a-z])") for kind, own in _WORDS.items()}
_WINDOW_IN_A_NAME = re.compile(r"(?<!\d)(\d{1,2}) ?(?:d|days?|tage?|t|jours?|dias?)(?![a-z])")
# Whole numbers with fewer negative ones than this are counts with a fault, not a level.
_SHARE_OF_FAULTS = 0.05
# Of more series than this, an even spread stands for the rest.
_MOST_SERIES = 25
_LOOKS: dict[Kind, str] = {
    "counts": "counts",
    "rate": "a rate, share or concentration",
    "price": "a price",
    "level": "a level",
}


def guess_kind(series: Mapping[str, Observations], column: str | None) -> Kind:
    """The kind of most of these series, which came from the column of that name."""
    known = [each.known for each in series.values()]
    count = sum(map(len, known))
    are_whole = not any((each.values % 1).any() for each in known)
    if negatives := sum(int((each.values < 0).sum()) for each in known):
        is_fault = negatives < _SHARE_OF_FAULTS * count and _named_kind(column) != "level"
        return "counts" if are_whole and is_fault else "level"
    votes = Counter(_plain_kind(each, column) for each in even_spread(known, _MOST_SERIES))
    kind = votes.most_common(1)[0][0] or ("counts" if are_whole else "price")
    if kind == "price" and any((each.values == 0).any() for each in known):
        return "price" if _named_kind(column) == "price" else "level"
    return "rate" if kind == "counts" and not are_whole else kind


def guess_rolling(series: Mapping[str, Observations], column: str | None) -> int | None:
    """The trailing window that most of these series of counts or rates seem to be taken over."""
    known = [each.known for each in even_spread([*series.values()], _MOST_SERIES)]
    return Counter(_rolling(each, column) for each in known).most_common(1)[0][0]


def doubt_kind(known: Observations, kind: Kind, column: str | None, *, is_mean: bool) -> str | None:
    """Words for a kind that plainly does not fit these values, which may be rolling means."""
    plain = _plain_kind(known, column)
    if kind == "counts" and plain is None and not is_mean and _are_small_fractions(known):
        plain = "rate"
    fits = {
        # The mean of a week's counts is a fraction, and a large one has a count's noise.
        "counts": plain != "price" and (is_mean or not _are_small_fractions(known)),
        "rate": plain != "price",
        "price": not is_count_like(plain),
        "level": not (
            is_count_like(plain) and has_waves(known.values, infer_frequency(known.dates))
        ),
    }
    if plain is None or fits[kind]:
        return None
    return (
        f'The values look like {_LOOKS[plain]}, and the kind "{kind}" may miss their changes. '
        f'If so, give kind = "{plain}" (--kind {plain}).'
    )


def doubt_rolling(known: Observations, kind: Kind, rolling: int, column: str | None) -> str | None:
    """Words for a rolling sum or mean that has not been declared."""
    if not is_count_like(kind) or rolling > 1 or not (window := _rolling(known, column)):
        return None
    return (
        f"The values look like a rolling sum or mean of {window}, whose noise passes for trends. "
        f"If so, give the source rolling = {window} (--rolling {window})."
    )


def _plain_kind(known: Observations, column: str | None) -> Kind | None:
    """The kind that the name or the behaviour shows, if either does."""
    values, frequency = known.values, infer_frequency(known.dates)
    if not len(values) or values.min() < 0:
        return None
    named, are_whole = _named_kind(column), not (values % 1).any()
    if named in ("level", "price"):
        return named
    if has_waves(values, frequency) or has_scatter(values):
        return "counts" if are_whole and not named else "rate"
    if named and re.search(r"\brates?$", _words(column).strip()) and glides(values):
        return None  # A bare "rate" is as often a currency's.
    return named or ("price" if are_whole and is_index_like(values, frequency) else None)


def _are_small_fractions(known: Observations) -> bool:
    return len(known) > 0 and (known.values % 1 != 0).mean() > 0.5 and known.values.mean() < 100


def _named_kind(column: str | None) -> Kind | None:
    words = _words(column)
    return next((kind for kind, pattern in _NAMES.items() if pattern.search(words)), None)


def _rolling(known: Observations, column: str | None) -> int | None:
    frequency = infer_frequency(known.dates)
    named = _WINDOW_IN_A_NAME.search(_words(column))
    # A weekly value for the last 7 days does not overlap the one before.
    if named and frequency == "daily" and int(named[1]) in (3, 7, 14, 28):
        return int(named[1])
    return find_rolling(known.values, frequency)


def _words(column: str | None) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", column or "")
    return re.sub(r"[^\w%]+|_", " ", spaced.lower())
