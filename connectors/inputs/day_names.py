"""Names such as `Mon-Sat`, `Seg a Sex` and `daily except Sunday`, as sets of days."""

import re
from collections.abc import Collection
from functools import lru_cache
from typing import NamedTuple

from connectors.inputs.vocabulary import languages, plain, words_for

DAY_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
WEEKDAY = "weekday"
MONDAY_TO_FRIDAY = frozenset(range(5))
LONGEST_PHRASE = 6
_SETS = {name: frozenset([number]) for number, name in enumerate(DAY_NAMES)} | {
    WEEKDAY: MONDAY_TO_FRIDAY,
    "monday_to_friday": MONDAY_TO_FRIDAY,
    "weekend": frozenset([5, 6]),
    "daily": frozenset(range(7)),
}


class Days(NamedTuple):
    numbers: frozenset[int]
    """Monday is 0."""
    is_vague: bool = False
    """`weekday` may mean those weekdays that have no timetable of their own."""

    @property
    def name(self) -> str | None:
        """Ours, if they are one day type."""
        if self.numbers == MONDAY_TO_FRIDAY:
            return WEEKDAY
        return DAY_NAMES[min(self.numbers)] if len(self.numbers) == 1 else None


def days_named(name: str) -> Days | None:
    return read_day_names([name])[name]


def known_day_type(name: str) -> str | None:
    return days.name if (days := days_named(name)) else None


def read_day_names(names: Collection[str]) -> dict[str, Days | None]:
    """Together, since `Do` is Thursday beside `Mo`, and Sunday beside `Lu`. None for a name that is
    unknown, or has two meanings."""
    readings = [{name: _read(name, language) for name in names} for language in languages()]
    scores = [sum(map(bool, reading.values())) for reading in readings]
    found: dict[str, Days | None] = {}
    for name in names:
        best = max(
            (score for score, reading in zip(scores, readings, strict=True) if reading[name]),
            default=0,
        )
        rivals = {
            reading[name] for score, reading in zip(scores, readings, strict=True) if score == best
        } - {None}
        found[name] = rivals.pop() if len(rivals) == 1 else None
    return found


@lru_cache(maxsize=4096)
def _read(name: str, language: str) -> Days | None:
    if re.fullmatch("[01]{7}", name) and "1" in name:
        return Days(frozenset(day for day, runs in enumerate(name) if runs == "1"))
    if not (terms := _terms(name, language)):
        return None
    cut = terms.index("but") if "but" in terms else len(terms)
    named, excepted = _union(terms[:cut]), _union(terms[cut + 1 :])
    numbers = (named or (_SETS["daily"] if excepted else frozenset())) - excepted
    return Days(numbers, terms == [WEEKDAY]) if numbers else None


def _terms(name: str, language: str) -> list[str] | None:
    """Names of sets, `to` and `but`. None if any word is unknown."""
    tokens = re.findall(r"[^\W_]+|[-\u2010-\u2015]|[,;&+]", plain(name))
    known = dict.fromkeys(words_for("filler", language), "")
    known |= {word: term for term in ("to", "but") for word in words_for(term, language)}
    known |= languages()[language]["days"]
    terms: list[str] = []
    while tokens:
        for size in range(min(LONGEST_PHRASE, len(tokens)), 0, -1):
            phrase = re.sub(r"[-\u2010-\u2015]", "", "".join(tokens[:size]))
            if phrase in known and tokens[0].isalnum() and tokens[size - 1].isalnum():
                terms += [known[phrase]] * bool(known[phrase])
                break
        else:
            if tokens[0].isalnum():
                return None
            terms += ["to"] * (tokens[0] not in ",;&+")
        del tokens[:size]
    return terms


def _union(terms: list[str]) -> frozenset[int]:
    # A dash also joins the words of a name, and lists days: Mon-Wed-Fri.
    terms = [term for at, term in enumerate(terms) if term != "to" or terms[at - 1 : at] != ["to"]]
    numbers = set[int]().union(*(_SETS.get(term, ()) for term in terms))
    for at in range(1, len(terms) - 1):
        is_list = "to" in (*terms[max(0, at - 2) : at - 1], *terms[at + 2 : -1][:1])
        if terms[at] == "to" and not is_list and {terms[at - 1], terms[at + 1]} <= {*DAY_NAMES}:
            first, last = DAY_NAMES.index(terms[at - 1]), DAY_NAMES.index(terms[at + 1])
            numbers |= {(first + step) % 7 for step in range((last - first) % 7 + 1)}
    return frozenset(numbers)
