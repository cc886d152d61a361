"""What the words at the edge of a grid say."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal

from connectors.inputs.day_names import days_named
from connectors.inputs.tables.headers import field_of
from connectors.inputs.vocabulary import plain, words_for, words_in
from crewsched.text import fold

Edge = Literal["departs", "arrives", ""]
EDGES: tuple[Edge, ...] = ("departs", "arrives")
NAME, LETTER_CODE, NUMBERED_CODE = 1.0, 0.4, 0.2
"""How much a label looks like the name of a stop: Mill, NSch and P1."""
_WAY = r"\s*(?:\u2192|-+>|>|[-\u2013\u2014/])\s*|\s+(?:to|x|a)\s+"


def field_in(label: str) -> str | None:
    """A stop may well be called A, or From."""
    field = field_of(label)
    return None if field in ("origin", "destination") else field


@lru_cache(maxsize=1 << 14)
def without_edge(label: str) -> tuple[str, Edge]:
    """`Salida de Plaza` and `Plaza (dep)` are departures from Plaza."""
    words = list(re.finditer(r"[^\W_]+", label))
    for edge in EDGES if words else ():
        if plain(words[-1][0]) in words_for(edge):
            return label[: words[-1].start()].rstrip(" \n,(-:["), edge
        if plain(words[0][0]) in words_for(edge) - words_for("not_first"):
            rest = words[1 + (len(words) > 2 and plain(words[1][0]) in words_for("small")) :]
            return label[rest[0].start() :], edge
    return label, ""


@lru_cache(maxsize=1 << 14)
def likeness(label: str) -> float:
    name = without_edge(label)[0]
    words, letters = words_in(name), re.sub(r"[\W\d_]", "", name)
    if not letters or field_in(name) or _is_about_time(name):
        return 0
    if days_named(name) or words_for("trip").issuperset(words):  # Dom may be a cathedral
        return LETTER_CODE if len(name) < 4 else NUMBERED_CODE * (not days_named(name))
    if words_for("direction").issuperset(words):
        return 0
    if re.search(r"\d", name):
        is_short = len(letters) < 4 and letters.isascii()
        return 0 if len(letters) > 2 and field_in(letters) else NUMBERED_CODE if is_short else NAME
    is_terse = (name.isupper() and len(name) < 4) or not re.search("(?i)[aeiouy]", name)
    return LETTER_CODE if is_terse and name.isascii() else NAME


def _is_about_time(name: str) -> bool:
    """As the headings of a list are: `time_start`, `Hora 1`, `StartMin`."""
    words = words_in(re.sub(r"(?<=[a-z])(?=[A-Z\d])", " ", name))
    timely = [w in words_for("time") or field_of(w) in ("start", "end", "duration") for w in words]
    return any(timely) and (
        "_" in name or all(t or w.isdecimal() for t, w in zip(timely, words, strict=True))
    )


def has_word(text: str, meaning: str) -> bool:
    return not words_for(meaning).isdisjoint(words_in(text))


def is_next_departure(label: str) -> bool:
    rest = [word for word in words_in(label) if word not in words_for("next")]
    return has_word(label, "next") and all(field_of(w) in ("start", "trip_id") for w in rest)


def ways_named(labels: Sequence[str]) -> list[tuple[str, str]] | None:
    """The origin and destination under each label, if the labels head the departures from the two
    ends of a line: `Leaves A` and `Leaves B`, `To B` and `To A`, or `A - B` and `B - A`."""
    ways = [tuple(re.split(_WAY, label)) for label in labels]
    folded = {tuple(map(fold, way)) for way in ways}
    if len(folded) == 2 and all(len(way) == 2 and way[::-1] in folded for way in folded):
        return [(way[0], way[1]) for way in ways]
    leads, names = zip(*(label.partition(" ")[::2] for label in labels), strict=True)
    ends = list({fold(name): name for name in names}.values())
    if len(ends) != 2 or not all(ends):
        return None
    pairs = [(name, ends[fold(name) == fold(ends[0])]) for name in names]
    if all(has_word(lead, "from") for lead in leads):
        return pairs
    is_headed_for = all(has_word(lead, "towards") for lead in leads)
    return [(other, name) for name, other in pairs] if is_headed_for else None
