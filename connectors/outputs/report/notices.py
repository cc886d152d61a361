"""What the latest run changed, in sentences for those whom it affects."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from connectors.inputs.day_names import DAY_NAMES
from connectors.outputs.report.words import Language, words_in
from connectors.store.tables import Record
from connectors.warehouse.reader import Warehouse
from crewsched.text import clock, natural_order


class Notices(NamedTuple):
    duties: dict[tuple[str, str], list[str]]
    """By line and day type."""
    crews: dict[str, list[str]]
    """By roster."""


def notices_of(warehouse: Warehouse, language: Language) -> Notices:
    wording, notices = _Wording(language), Notices(defaultdict(list), defaultdict(list))
    dated = defaultdict[str, list[tuple[dt.date, str]]](list)
    [(lines,)] = warehouse.database.sql("SELECT count(DISTINCT line) FROM schedules").fetchall()
    told = set()
    for row in warehouse.records("FROM roster_changes ORDER BY date"):
        # In a period, a change that holds week after week is told once.
        if (
            key := (row["date"].weekday(), *(v for k, v in row.items() if k != "date"))
        ) not in told:
            told.add(key)
            dated[row["roster_id"]].append((row["date"], wording.of_day(row, lines > 1)))
    for row in warehouse.records("FROM duty_changes ORDER BY date, line, day_type, duty_id"):
        notices.duties[row["line"], row["day_type"]].append(
            wording.of_duty(row, False, row["rosters"])
        )
        for roster_id in row["rosters"] if row["change"] == "changed" else ():
            dated[roster_id].append((row["date"], wording.of_duty(row, lines > 1, ())))
    for roster_id in sorted(dated, key=natural_order):
        notices.crews[roster_id] = [sentence for _, sentence in sorted(dated[roster_id])]
    return notices


class _Wording:
    def __init__(self, language: Language) -> None:
        self._words = words_in(language)
        self._say = self._words["notice"]

    def of_duty(self, row: Record, with_line: bool, rosters: Sequence[str]) -> str:
        say, ends = self._say, list(self._moved_ends(row))
        if row["change"] in ("new", "gone"):
            side = "previous_" * (row["change"] == "gone")
            ends = [say[row["change"]].format(times=_times(row, side))]
        elif row["trips_added"] or row["trips_removed"]:
            ends.append(
                say["other_trips"].format(added=row["trips_added"], gone=row["trips_removed"])
            )
        text = f"{_duty(row, '', with_line)} {'; '.join(ends or [say['other_moves']])}"
        crews = [say["rosters" if rosters[1:] else "roster"].format(names=self._listed(rosters))]
        since = [say["from"].format(date=self._date(row["date"]))] if row["date"] else []
        return "; ".join(filter(None, (text, ", ".join(crews * bool(rosters) + since)))) + "."

    def of_day(self, row: Record, with_line: bool) -> str:
        text: str = self._say[row["change"]].format(
            date=self._date(row["date"]),
            duty=_duty(row, "", with_line),
            times=_times(row, ""),
            previous=_duty(row, "previous_", with_line),
            previous_times=_times(row, "previous_"),
        )
        return text[0].upper() + text[1:]

    def _moved_ends(self, row: Record) -> Iterator[str]:
        for edge in ("start", "end"):
            now, then = row[f"{edge}_s"], row[f"previous_{edge}_s"]
            if None not in (now, then) and clock(now) != clock(then):
                yield self._say[edge].format(now=clock(now), then=clock(then))

    def _date(self, date: dt.date) -> str:
        day = self._words["day_types"][DAY_NAMES[date.weekday()]]
        month = self._say["months"].split()[date.month - 1]
        return str(self._say["date"].format(weekday=day, day=date.day, month=month))

    def _listed(self, names: Sequence[str]) -> str:
        return f" {self._say['and']} ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def _duty(row: Record, side: str, with_line: bool) -> str:
    return f"{row[f'{side}line']} " * with_line + (row[f"{side}duty_id"] or "")


def _times(row: Record, side: str) -> str:
    times = (row[f"{side}{edge}_s"] for edge in ("start", "end"))
    return "\N{EN DASH}".join(clock(at_s) for at_s in times if at_s is not None)
