"""Each row of a sheet as a trip, as empty running, as waiting or as a heading."""

from collections import Counter
from typing import NamedTuple

from connectors.inputs.advice import Advice, RefusalError, means
from connectors.inputs.reading import Reading, ReadOptions
from connectors.inputs.tables.activities import Activity, activities_of, with_telling_kind
from connectors.inputs.tables.columns import fill_down, read_durations, read_times
from connectors.inputs.tables.headers import Table
from connectors.inputs.tables.run_times import RunTimes
from connectors.inputs.tables.times import LONGEST_S, Column, Durations, Moment
from connectors.inputs.tables.titles import Title, day_mentioned, read_title
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import DAY, HOUR, MINUTE, clock, count

USUAL_TRIP_S = (3 * MINUTE, 8 * HOUR)
_TIME_MEND = "Write a time such as 05:30, 5h30 or 25:10."
_ENDS = ("origin", "destination")


class TripRow(NamedTuple):
    table: Table
    number: int
    cells: dict[str, str]
    """With the line and the day type of its section, where it has none of its own."""
    start_s: int
    end_s: int
    date: str
    """Of the calendar, if its start has one."""
    is_after_midnight: bool
    is_empty: bool


class Rows:
    """One that cannot be read stops the run, naming its mend."""

    def __init__(
        self, table: Table, options: ReadOptions, run_times: RunTimes, reading: Reading
    ) -> None:
        self.options, self.run_times, self.reading = options, run_times, reading
        self.table = table = with_telling_kind(table, options)
        self.records = list(table.records())
        self.times = read_times(table, self.records, reading)
        self.captions = {
            number: " ".join(filter(None, cells))
            for number, record, cells in self.records
            if (not record["origin"] if table.is_grid else _is_caption(record, self.times))
        }
        self.work = [record for record in self.records if record[0] not in self.captions]
        self.at_odds: list[int] = []

    def read(self, section: Title) -> list[TripRow]:
        """`section` is what holds until a title says otherwise."""
        activities = activities_of(self.table, self.work, self.options, self.reading)
        trips = [
            record for record, kind in zip(self.work, activities, strict=True) if kind == "trip"
        ]
        for field in () if self.table.is_grid else ("line", "day_type", "date", "block_id"):
            fill_down(self.table, self.work if field == "block_id" else trips, field, self.reading)
        durations = read_durations(self.table, trips, USUAL_TRIP_S, self.reading)
        titles, rows, kinds = self._titles(), [], iter(activities)
        for number, cells in self.table.sheet.rows[: self.table.header_at]:
            section = _under(titles.get(number), section)
            if sum(":" in cell and bool(self.times.moment(cell)) for cell in cells) > 1:
                message = Message(
                    "{sheet}: row {row} has times, but lies above the header, and was skipped.",
                    sheet=self.table.sheet.where,
                    row=str(number),
                )
                self.reading.warn("skipped_rows", message)
        for number, record, _ in self.records:
            section = _under(titles.get(number), section)
            if number not in self.captions and (activity := next(kinds)) != "wait":
                rows.append(self._row(number, record, section, durations, activity))
        self._account(rows, titles, Counter(activities))
        return rows

    def _titles(self) -> dict[int, Title]:
        """By row. A title above the header names the line only if others do further down."""
        above = self.table.sheet.rows[: self.table.header_at]
        last = self.work[-1][0] if self.work else 0
        titles = {
            number: read_title(text, self.options)
            for number, text in self.captions.items()
            if number < last
        }
        for number, title in titles.items():
            text, has_days = self.captions[number], "day_type" in self.table.columns
            is_told = self.options.meaning_of(text) != text
            if day_mentioned(text) and not (title.day or has_days or is_told):
                raise RefusalError(
                    f"{self.table.sheet.where}, row {number}: {text[:60]!r} seems to begin another "
                    "day's trips.",
                    Advice("Say which, as in", means(text, day_mentioned(text))),
                    Advice("If it does not, add", means(text, "direction")),
                )
        has_lines = self.table.is_grid or any(title.line for title in titles.values())
        for number, cells in above:
            title = read_title(" ".join(filter(None, cells)), self.options)
            titles[number] = title if has_lines else title._replace(line="")
        return titles

    def _row(
        self,
        number: int,
        record: dict[str, str],
        section: Title,
        durations: Durations,
        activity: Activity,
    ) -> TripRow:
        if (start := self.times.moment(record["start"])) is None:
            raise self.table.fault(number, "start", record["start"], _TIME_MEND)
        if self.table.is_grid:  # where a trip has no label of its own, its section's holds
            record = {field: cell for field, cell in record.items() if cell}
        for field in (*_ENDS, *("line", "day_type") * (activity == "trip")):
            if record.get(field) == "" and not (field == "day_type" and record.get("date")):
                raise self.table.fault(number, field, "", "Fill it in on every row.")
        cells = {"line": section.line, "day_type": section.day} | record
        is_late = start.seconds < self.options.day_start_s
        start_s = start.seconds + DAY * is_late
        end_s = start_s + self._length_s(number, cells, start, durations)
        return TripRow(
            self.table, number, cells, start_s, end_s, start.date, is_late, activity == "empty"
        )

    def _length_s(
        self, number: int, cells: dict[str, str], start: Moment, durations: Durations
    ) -> int:
        table, end = self.table, self.times.moment(cells.get("end", ""))
        duration_s = durations.seconds(cells.get("duration", ""))
        if end:
            length_s = end.seconds - start.seconds
            if length_s < 0 and length_s % DAY > LONGEST_S:
                mend = f"That is before the start, {cells['start']}. Correct one of them."
                raise table.fault(number, "end", cells["end"], mend)
            if duration_s is not None and abs(duration_s - length_s % DAY) >= MINUTE:
                self.at_odds.append(number)
            return length_s % DAY
        if "end" in cells and (cells["end"] or "duration" not in cells):
            raise table.fault(number, "end", cells["end"], _TIME_MEND)
        if "duration" not in cells:
            way = cells["origin"], cells["destination"]
            if (duration_s := self.run_times.seconds(cells["line"], *way, start.seconds)) is None:
                mend = f"Line {cells['line']} has no run time from there to {way[1]}. Add one."
                raise table.fault(number, "origin", way[0], mend)
        if duration_s is None or duration_s > DAY:
            mend = "Write minutes, such as 37, or a time such as 0:37."
            raise table.fault(number, "duration", cells["duration"], mend)
        return duration_s

    def _account(
        self, rows: list[TripRow], titles: dict[int, Title], activities: Counter[Activity]
    ) -> None:
        where, reading = self.table.sheet.where, self.reading
        parts = [count(activities["trip"], "trip")]
        if activities["empty"]:
            parts.append(Message("{rows} of empty running", rows=count(activities["empty"], "row")))
        if activities["wait"]:
            parts.append(
                Message("{rows} of waiting or charging", rows=count(activities["wait"], "row"))
            )
        if len(parts) > 1:
            reading.inform("rows", Message("{sheet} has {rows}.", sheet=where, rows=parts))
        unread = [
            f"{number} ({text[:40]})"
            for number, text in self.captions.items()
            if not any(titles.get(number, ()))
        ]
        if unread:
            message = Message(
                "{sheet}: skipped rows that hold no trip: {rows}. If one begins other days or "
                'another line, say so with --means "TITLE=Saturday".',
                sheet=where,
                rows=some(unread),
            )
            reading.warn("skipped_rows", message)
        if moved := [str(row.number) for row in rows if row.is_after_midnight]:
            message = Message(
                "{sheet}: put {departures} before {time} at the end of the day (row {rows}). "
                "--day-start moves that time.",
                sheet=where,
                departures=count(len(moved), "departure"),
                time=clock(self.options.day_start_s),
                rows=some(moved),
            )
            reading.inform("after_midnight", message)
        if self.at_odds:
            message = Message(
                "{sheet}: the duration disagrees with the end time in row {rows}. The end time is "
                "used.",
                sheet=where,
                rows=some(map(str, self.at_odds)),
            )
            reading.warn("duration_differs", message)


def _under(title: Title | None, section: Title) -> Title:
    return Title(title.day or section.day, title.line or section.line) if title else section


def _is_caption(record: dict[str, str], times: Column) -> bool:
    """A subtitle, a total or a footnote: no terminals, and no time that could be a trip's."""
    places = [record[field] for field in _ENDS if record[field]]
    if len(places) == 2 or (places and sum(map(bool, record.values())) > 1):
        return False
    start, end = times.moment(record["start"]), times.moment(record.get("end", ""))
    return start is None or (end is None and record["start"].isdecimal())
