"""The length of a duty, and of its work."""

from typing import NamedTuple

import numpy as np

from crewsched.compiled.kernels import Ints, inline
from crewsched.compiled.records import Records, from_columns
from crewsched.duties.rules import depots
from crewsched.duties.rules.shared import NEVER, ResourceBounds, Setting, Shape, seconds
from crewsched.network.tasks import Task
from crewsched.text import MINUTE, seconds_of


class Limits(NamedTuple):
    max_spread: int = NEVER
    min_spread: int = 0
    max_work: int = NEVER
    earliest_start: int = -NEVER
    latest_start: int = NEVER
    earliest_end: int = -NEVER
    latest_end: int = NEVER


class Attributes(NamedTuple):
    sign_on: int
    """When a duty begins if this is its first task."""
    signing_on: int
    signing_off: int
    """If this is its last task."""
    has_base: bool
    """With a depot, a crew signs off where it signed on, and its first task's figure holds."""


def limits(setting: Setting) -> Limits:
    duty = setting.rules.duty
    keys = (duty.max_spread_minutes, duty.min_spread_minutes, duty.max_work_minutes)
    max_spread, min_spread, max_work = map(seconds, keys)
    windows = {key: seconds_of(time) for key in Limits._fields[3:] if (time := getattr(duty, key))}
    return Limits(max_spread, min_spread, max_work, **windows)


def attributes(setting: Setting) -> Records:
    travel_times, duty, at_depot = (
        setting.vehicles.travel_times,
        setting.rules.duty,
        depots.attributes(setting),
    )

    def base(task: Task) -> str:
        at_relief = duty.sign_on_at_reliefs and not task.brings_bus
        return task.depot.stop if task.depot and not at_relief else task.taken_at

    def signing(stops: list[str], usual: int, by_name: dict[str, int]) -> Ints:
        seconds_at = {
            stop: MINUTE * travel_times.place(stop).look_up(by_name, usual)
            + travel_times.garage_s(stop)
            for stop in set(stops)
        }
        return np.array([seconds_at[stop] for stop in stops], np.int64)

    bases, off = setting.each(base), (duty.sign_off_minutes, duty.sign_off_minutes_at)
    signing_on = signing(bases, duty.sign_on_minutes, duty.sign_on_minutes_at)
    return from_columns(
        Attributes,
        len(bases),
        sign_on=setting.rows["start"] - at_depot["pull_out"] - at_depot["travel_out"] - signing_on,
        signing_on=signing_on,
        signing_off=signing(
            bases if travel_times.depots else setting.each(lambda task: task.left_at), *off
        ),
        has_base=bool(travel_times.depots),
    )


@inline
def frame(first: Attributes, last: Attributes, arrival: int, shape: Shape) -> None:
    signing_off = first.signing_off if first.has_base else last.signing_off
    shape.signed_on, shape.signed_off = first.sign_on, arrival + signing_off
    shape.signing = first.signing_on + signing_off


def narrow(limits: Limits, resource_bounds: ResourceBounds) -> ResourceBounds:
    longest = max(resource_bounds.longest_spread, limits.max_spread)
    return resource_bounds._replace(
        longest_spread=longest,
        usual_spread=limits.max_spread,
        most_work=min(longest, limits.max_work),
        unpaid_matters=resource_bounds.unpaid_matters or limits.max_work < longest,
    )


@inline
def close(limits: Limits, shape: Shape) -> bool:
    long_enough = shape.spread >= limits.min_spread and shape.signed_off >= limits.earliest_end
    return (
        long_enough
        and shape.signed_on <= limits.latest_start
        and _fits(limits, shape, shape.unpaid)
    )


@inline
def bound(limits: Limits, shape: Shape) -> bool:
    shape.time_off = max(shape.time_off, shape.spread - limits.max_work)
    return close(limits, shape)


@inline
def has_room(limits: Limits, shape: Shape) -> bool:
    """Whether an unfinished duty is within these limits, supposing that it finds its break."""
    return _fits(limits, shape, shape.unpaid + shape.may_yet_be_unpaid)


@inline
def _fits(limits: Limits, shape: Shape, unpaid: int) -> bool:
    longest = max(limits.max_spread, shape.longer_spread)
    in_time = shape.signed_on >= limits.earliest_start and shape.signed_off <= limits.latest_end
    return in_time and shape.spread <= longest and shape.spread - unpaid <= limits.max_work
