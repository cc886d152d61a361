"""Whether each row of a bus plan is a trip, empty running or waiting."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

from connectors.inputs.advice import Advice, RefusalError, column, means
from connectors.inputs.reading import Reading, ReadOptions
from connectors.inputs.tables.columns import Record
from connectors.inputs.tables.headers import Table, is_labelled_once
from connectors.inputs.vocabulary import words_for, words_in
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.text import count, fold

Activity = Literal["trip", "empty", "wait"]
ACTIVITIES: tuple[Activity, ...] = ("empty", "wait", "trip")
MOST_KINDS = 12
_ENDS = ("origin", "destination")


def activity_named(written: str, options: ReadOptions) -> Activity | None:
    word = "".join(words_in(options.meaning_of(written)))
    return next((activity for activity in ACTIVITIES if word in words_for(activity)), None)


def with_telling_kind(table: Table, options: ReadOptions) -> Table:
    """Without a column such as `Type` that is about something else, as the size of the bus."""
    if "kind" in table.columns and "kind" not in options.columns:
        kinds = _guessed([record for _, record, _ in table.records() if record["origin"]])
        if "empty" not in kinds.values() and not any(activity_named(k, options) for k in kinds):
            return replace(table, columns={f: at for f, at in table.columns.items() if f != "kind"})
    return table


def activities_of(
    table: Table, work: Sequence[Record], options: ReadOptions, reading: Reading
) -> list[Activity]:
    """A row with no line is empty running if it leads where no line goes."""
    records = [record for _, record, _ in work]
    kinds = _kinds(table, work, options)
    served = {fold(record[end]) for record in records if record.get("line") for end in _ENDS}
    is_merged = is_labelled_once([record.get("line", "") for record in records])

    def activity(record: dict[str, str]) -> Activity:
        if kind := kinds.get(record.get("kind", "")):
            return kind
        if served and not record["line"] and not table.is_grid:
            leads_away = len({fold(record[end]) for end in _ENDS} - served) == 1
            if _is_depot_run(record) or (leads_away and not is_merged):
                return "empty"
        return "trip"

    found = list(map(activity, records))
    trips = (row for row, kind in zip(work, found, strict=True) if kind == "trip")
    if not kinds and (
        runs := [str(number) for number, record, _ in trips if _is_depot_run(record)]
    ):
        message = Message(
            "{sheet}: took {runs} to or from a depot for trips (row {rows}). Mark any that are "
            "empty in a column kind.",
            sheet=table.sheet.where,
            runs=count(len(runs), "run"),
            rows=some(runs),
        )
        reading.warn("depot_trips", message)
    return found


def _kinds(
    table: Table, work: Sequence[Record], options: ReadOptions
) -> dict[str, Activity | None]:
    if "kind" not in table.columns:
        _refuse_unused_kinds(table, work, options)
        return {}
    guessed = _guessed([record for _, record, _ in work])
    kinds = {kind: activity_named(kind, options) for kind in guessed}
    if unknown := [kind for kind in kinds if not kinds[kind]]:
        number = next(number for number, record, _ in work if record["kind"] == unknown[0])
        advice = Advice("Say so, as in", *(means(kind, guessed[kind]) for kind in unknown))
        raise table.fault(number, "kind", unknown[0], "Is that a trip, empty or a wait?", advice)
    return kinds


def _guessed(records: list[dict[str, str]]) -> dict[str, Activity]:
    """For each kind, going by where its rows lead."""
    of_kind = defaultdict(list)
    for record in (record for record in records if record["kind"]):
        of_kind[record["kind"]].append(record)

    def is_empty(rows: list[dict[str, str]]) -> bool:
        lineless = sum(row.get("line") == "" or _is_depot_run(row) for row in rows)
        return 2 * lineless > len(rows) and len(of_kind) > 1

    return {kind: "empty" if is_empty(rows) else "trip" for kind, rows in of_kind.items()}


def _refuse_unused_kinds(table: Table, work: Sequence[Record], options: ReadOptions) -> None:
    for at, heading in enumerate(table.headings):
        if not heading or at in table.columns.values():
            continue
        firsts = {cells[at]: number for number, _, cells in reversed(work)}
        for kind in sorted(firsts, key=firsts.__getitem__) if len(firsts) <= MOST_KINDS else ():
            if activity_named(kind, options) == "empty":
                raise RefusalError(
                    f"{table.sheet.where}, row {firsts[kind]}: {heading} is {kind!r}.",
                    Advice(
                        "If that column tells trips from empty running, add",
                        column("kind", heading),
                    ),
                )


def _is_depot_run(record: dict[str, str]) -> bool:
    return any(not words_for("depot").isdisjoint(words_in(record[end])) for end in _ENDS)
