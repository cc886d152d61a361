"""What can only be seen once timetables and rules are put together."""

from connectors.inputs.advice import Advice, Option, RefusalError
from connectors.inputs.reading import LineDay, Reading
from connectors.inputs.terms import day_type_term
from crewsched import InputError, Rules
from crewsched.errors import some
from crewsched.messages import Message
from crewsched.network.source_blocks import given_blocks
from crewsched.text import count, fold
from flows.settings import Settings
from flows.steps.plan.places import inspect_places


def inspect(
    days: list[LineDay],
    rules: list[Rules],
    general: Rules,
    settings: Settings,
    readings: list[Reading],
) -> None:
    """Refuse what cannot work, and note what deserves a look."""
    reading = readings[0]
    inspect_places(days, rules, readings, settings.blocks)
    _note_idle_keys(days, general, settings.blocks, reading)
    if settings.blocks == "feed":
        _note_blocks(days, reading)
    if settings.rosters or settings.has_staff:
        _refuse_unrosterable(rules, general)


def _of_every_type(rules: list[Rules]) -> list[Rules]:
    return [of_type for general in rules for of_type in general.by_type().values()]


def _note_idle_keys(days: list[LineDay], general: Rules, blocks: str, reading: Reading) -> None:
    known = {fold(name) for name in ("weekday", "saturday", "sunday", *(d.day_type for d in days))}
    if unknown := [name for name in general.pay.day_premiums if fold(name) not in known]:
        message = Message(
            "pay.day_premiums names day types that no schedule here has: {names}.",
            names=some(unknown),
        )
        reading.warn("unknown_day_type", message)
    if (
        blocks == "free"
        and not general.vehicle.mid_trip_reliefs
        and (general.preference.per_change or general.preference.per_travel_minute)
    ):
        message = Message("The preferences on changes and travel have no effect without --blocks.")
        reading.warn("needs_blocks", message)


def _note_blocks(days: list[LineDay], reading: Reading) -> None:
    trips = [trip for day in days for trip in day.timetable.trips]
    without = sum(trip.block_id is None for trip in trips)
    if without == len(trips) and not any(trip.followed_by for trip in trips):
        mend = " Head the column that has them block_id." * (reading.kind == "table")
        raise RefusalError(
            f"{reading.source.name} gives no trip a block.{mend}",
            Advice("To have blocks made, use", Option("blocks", "build")),
        )
    if without:
        message = Message(
            "Built blocks for {trips} with no block_id.", trips=count(without, "trip")
        )
        reading.warn("no_block", message)
    if pools := [day.line for day in days if len({trip.line for trip in day.timetable.trips}) > 1]:
        message = Message(
            "Lines that share blocks are scheduled together: {lines}.",
            lines=some(dict.fromkeys(pools)),
        )
        reading.inform("pooled_by_block", message)
    for day in days:
        if broken := given_blocks(day.timetable)[1]:
            message = Message(
                "Rebuilt the blocks of line {line} on {day_type} whose trips overlap: {blocks}.",
                line=day.line,
                day_type=day_type_term(day.day_type),
                blocks=some(broken, 20),
            )
            reading.warn("block_overlap", message)


def _refuse_unrosterable(rules: list[Rules], general: Rules) -> None:
    """Rosters span lines, so they have one set of rules, in which any one duty must fit."""
    roster = general.roster
    for of_type in _of_every_type(rules):
        if of_type.roster != roster:
            raise InputError(
                "An override changes [roster], which all lines share. Move it to rules."
            )
        spread = of_type.split.max_spread_minutes or of_type.duty.max_spread_minutes
        paid = max(
            of_type.pay.guaranteed_minutes, min(spread, of_type.duty.max_work_minutes or spread)
        )
        if paid > 60 * roster.max_weekly_hours:
            raise InputError(
                f"roster.max_weekly_hours ({roster.max_weekly_hours:g}) is less than one duty may "
                f"be paid ({paid} min). Raise it."
            )
        if spread > 60 * (168 - roster.weekly_rest_hours):
            raise InputError("roster.weekly_rest_hours leaves no room for a duty. Lower it.")
