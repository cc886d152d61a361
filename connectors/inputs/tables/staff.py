"""Drivers, their bids and their leave. A refusal may be logged, so it has no name and no date."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from connectors.inputs.tables.dates import is_date, read_dates
from connectors.inputs.tables.duties import plain_heading
from connectors.inputs.tables.sheets import ROWS_ABOVE_HEADER, Sheet, read_sheets
from connectors.spreadsheet_text import unguarded
from crewsched import InputError
from crewsched.errors import suggest
from crewsched.model.drivers import Driver, Leave
from crewsched.text import fold

_WORDS = {
    "driver_id": "driverid driver driverno drivernumber employeeid employee employeeno "
    "employeenumber badge badgeno id matricula motorista conductor fahrer personalnummer matricule",
    "seniority": "seniority seniorityno senioritynumber seniorityrank antiguidade antiguedad "
    "anciennete dienstalter",
    "name": "name drivername fullname nome nombre nom",
    "depots": "depot depots garage garages garagem garagens",
    "lines": "line lines route routes linha linhas linea lineas linie linien ligne lignes",
    "vehicle_types": "vehicletype vehicletypes bustype bustypes",
    "rank": "rank choice preference priority order opcao ordem preferencia rang",
    "roster_id": "rosterid roster rosterno rodizio",
    "from": "from start first firstday fromdate startdate de inicio desde von du",
    "to": "to end last lastday todate enddate until ate fim hasta bis au",
}
_FIELDS = {word: field for field, words in _WORDS.items() for word in words.split()}
_TOTALS = ("total", "totals", "subtotal", "grandtotal", "sum", "soma", "summe", "gesamt")
_NTH_CHOICE = re.compile(
    r"(?:bid|choice|rank|opcao)(\d{1,4})|(\d{1,4})(?:st|nd|rd|th|a)?(?:bid|choice|opcao)"
)


class Row(NamedTuple):
    where: str
    cells: dict[str, str]
    unused: list[str]
    """The headings of its other cells."""

    def whole_number(self, field: str) -> int:
        if not (found := re.fullmatch(r"(\d{1,9})(?:[.,]0+)?", self.cells[field], re.ASCII)):
            raise InputError(f"{self.where}: {field} must be a whole number, where 1 comes first.")
        return int(found[1])


class Bid(NamedTuple):
    where: str
    roster_id: str
    """As it was written."""


def read_drivers(path: Path, encoding: str | None) -> tuple[list[Driver], list[str]]:
    """Also the headings that were not understood: one may have been meant to limit their work."""
    drivers, seen = [], dict[tuple[str, object], str]()
    for row in (rows := list(_rows(path, ("driver_id", "seniority"), encoding))):
        driver_id, seniority = _driver_id(row), row.whole_number("seniority")
        for field, value in (("driver_id", driver_id), ("seniority", seniority)):
            if (first := seen.setdefault((field, value), row.where)) != row.where:
                earlier = first.rpartition(", ")[2]
                raise InputError(
                    f"{row.where}: {field} {value} is in {earlier} too. Give each its own."
                )
        allowed = (
            _listed(row.cells.get(name, "")) for name in ("depots", "lines", "vehicle_types")
        )
        drivers.append(Driver(driver_id, seniority, row.cells.get("name", ""), *allowed))
    if not drivers:
        raise InputError(f"{path.name} has no driver under its headings.")
    return drivers, rows[0].unused


def read_bids(path: Path, drivers: Collection[str], encoding: str | None) -> dict[str, list[Bid]]:
    """By driver, best first. A table has a row for each bid, or a column for each choice."""
    ranked, known = defaultdict[str, dict[int, Bid]](dict), Names(drivers)
    for row in _rows(path, ("driver_id", "roster_id"), encoding):
        bids = ranked[_known_driver(row, known)]
        choices = {int(field): cell for field, cell in row.cells.items() if field.isdecimal()}
        if row.cells.get("roster_id"):
            rank = row.whole_number("rank") if "rank" in row.cells else len(bids) + 1
            choices[rank] = row.cells["roster_id"]
        for rank, roster_id in ((rank, cell) for rank, cell in choices.items() if cell):
            if rank in bids:
                raise InputError(
                    f"{row.where}: this driver has two bids of rank {rank}. Change one."
                )
            bids[rank] = Bid(row.where, roster_id)
    return {driver: [bids[rank] for rank in sorted(bids)] for driver, bids in ranked.items()}


def read_leave(
    path: Path, drivers: Collection[str], encoding: str | None
) -> dict[str, list[Leave]]:
    """Both days are included. With no last day, it is one day."""
    rows, known = list(_rows(path, ("driver_id", "from", "to"), encoding)), Names(drivers)
    spans = [(row.cells["from"], row.cells["to"] or row.cells["from"]) for row in rows]
    dates, leave = _dates(rows, spans), defaultdict(list)
    for row, (first, last) in zip(rows, spans, strict=True):
        if dates[last] < dates[first]:
            raise InputError(f"{row.where}: the leave ends before it starts.")
        leave[_known_driver(row, known)].append(Leave(dates[first], dates[last]))
    return dict(leave)


class Names:
    """Finds an id as a spreadsheet may have changed it: in another case, or without its zeros."""

    def __init__(self, names: Collection[str]) -> None:
        self.names, self._alike = set(names), defaultdict(list)
        for name in self.names:
            self._alike[_without_zeros(name)].append(name)

    def find(self, written: str) -> str | None:
        alike = self._alike.get(_without_zeros(written), [])
        return written if written in self.names else alike[0] if len(alike) == 1 else None


def _without_zeros(name: str) -> str:
    return re.sub(r"(?<!\d)0+(?=\d)", "", fold(name))


def _known_driver(row: Row, known: Names) -> str:
    if not (driver_id := known.find(_driver_id(row))):
        raise InputError(f"{row.where}: its driver_id is not among the drivers.")
    return driver_id


def _driver_id(row: Row) -> str:
    if not row.cells["driver_id"]:
        raise InputError(f"{row.where}: driver_id is blank.")
    return row.cells["driver_id"]


def _listed(cell: str) -> tuple[str, ...]:
    names = tuple(filter(None, map(str.strip, re.split(r"[,;|\n]", cell))))
    return () if [*map(fold, names)] in (["all"], ["*"]) else names


def _dates(rows: Sequence[Row], spans: Sequence[tuple[str, str]]) -> dict[str, dt.date]:
    """Where day and month could be either way round, no leave may end before it starts."""
    readings = read_dates({text for span in spans for text in span})
    sound = [dates for dates in readings if all(dates[a] <= dates[b] for a, b in spans)]
    if readings and len(sound) < 2:
        return (sound or readings)[0]
    for row, span in zip(rows, spans, strict=True):
        if not all(map(is_date, span)):
            raise InputError(f"{row.where}: a date cannot be read. Write it as YYYY-MM-DD.")
    where = next(
        row.where
        for row, span in zip(rows, spans, strict=True)
        if len(read_dates({*span})) != 1 or not readings
    )
    raise InputError(f"{where}: day and month could be either way round. Write YYYY-MM-DD.")


def _field(heading: str) -> str:
    """A choice's column goes by its rank."""
    if nth := _NTH_CHOICE.fullmatch(word := plain_heading(heading)):
        return nth[1] or nth[2]
    return _FIELDS.get(word, "")


def _rows(path: Path, needed: tuple[str, ...], encoding: str | None) -> Iterator[Row]:
    """Of the first sheet that has these columns."""
    sheets = read_sheets(path, path.name, lambda cell: bool(_field(cell)), encoding)
    lacking = list(needed)
    for sheet in (sheet for sheet in sheets if not sheet.hidden):
        for at, (_, headings) in enumerate(sheet.rows[:ROWS_ABOVE_HEADER]):
            found = {"roster_id" if field.isdecimal() else field for field in map(_field, headings)}
            if found.issuperset(needed):
                return _under(sheet, at)
            lacking = min(lacking, [field for field in needed if field not in found], key=len)
    raise InputError(
        f"{path.name} has no column {lacking[0]!r}. It needs the headings {', '.join(needed)}."
    )


def _under(sheet: Sheet, at: int) -> Iterator[Row]:
    number, headings = sheet.rows[at]
    fields = list(map(_field, headings))
    if fields.count("driver_id") > 1:  # beside an id, "driver" is the name
        fields = [
            "name" if plain_heading(text) in ("driver", "motorista", "employee") else field
            for text, field in zip(headings, fields, strict=True)
        ]
    for field in (field for field in fields if field and fields.count(field) > 1):
        raise InputError(
            f"{sheet.where}, row {number}: two columns could be the {field}. Rename one."
        )
    unused = [text for text, field in zip(headings, fields, strict=True) if text and not field]
    for number, cells in (row for row in sheet.rows[at + 1 :] if row[1] != headings):
        where, padded = f"{sheet.where}, row {number}", cells + [""] * len(fields)
        if sheet.title is None and any(cells[len(fields) :]):
            raise InputError(f"{where} has more cells than headings. Put quotes round any list.")
        found = {
            field: unguarded(cell) for field, cell in zip(fields, padded, strict=False) if field
        }
        sheet.refuse_errors(number, found.values())
        if plain_heading(found["driver_id"]) not in _TOTALS:
            yield Row(where, found, unused)


def roster_named(bid: Bid, rosters: Names) -> str:
    if not (roster_id := rosters.find(bid.roster_id)):
        nearest = suggest(bid.roster_id, sorted(rosters.names))
        raise InputError(f"{bid.where}: there is no roster {bid.roster_id!r}. {nearest}")
    return roster_id
