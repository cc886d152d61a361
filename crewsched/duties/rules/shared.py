"""What the families of rules know in common, and tell each other. Times are seconds."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from crewsched.compiled.kernels import Flags, Floats, Ints, inline
from crewsched.compiled.records import Records
from crewsched.duties.tuning import FINEST_GAP_CLASS_S
from crewsched.network.tasks import Task
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.rules import Rules
from crewsched.text import DAY, MINUTE

NEVER = 10**9
"""Longer than any duty: the time of a connection that does not exist, or a limit that is unset."""
ILLEGAL = np.inf
MANY_SPLITS = 3

Value = TypeVar("Value")


class TaskRow(NamedTuple):
    """A task, together with the empty running that its block asks of its crew."""

    start: int
    end: int
    entry: int
    """Its column of the connections: where it begins, its depot, and whether it brings a bus."""
    exit: int
    """Its row of the connections: the same for where it ends, and at what time of day."""
    driving: int
    on_trip: int
    weight: int
    """How many tasks are merged into this row, since no crew could change between them."""
    is_continuation: bool
    """Whether it begins in the middle of a trip."""


class CrewConnection(NamedTuple):
    """From the end of one task to the start of another."""

    time: int
    """The least that it takes in any duty."""
    is_change: bool
    """Whether the crew has no bus on it."""
    length: float
    """What a preference against travel is charged on, for that least time."""
    longer: int
    """By how much the direct way is slower, where a split can be spent at the depot."""
    back: int
    """The crew's travel, if it ends its duty here and signed on there."""


class Setting(NamedTuple):
    """What the families make their limits and attributes from."""

    vehicles: VehicleSchedule
    rules: Rules
    """Those of one type of duty."""
    tasks: list[Task]
    rows: Records

    def each(self, of_task: Callable[[Task], Value]) -> list[Value]:
        return list(map(of_task, self.tasks))

    def is_among(self, names: Sequence[str], stop_of: Callable[[Task], str]) -> list[bool]:
        """Whether a stop of each task is one of these. With no names, every stop is."""
        if not names:
            return [True] * len(self.tasks)
        stops, platforms = self.each(stop_of), self.vehicles.travel_times.platforms
        listed = {stop: platforms.cover(names, stop) for stop in set(stops)}
        return [listed[stop] for stop in stops]


class Step:
    """One more task, and the gap before it."""

    signed_on: int
    has_way: bool
    """In some duty, if only by the depot."""
    deadhead: int
    """Driven before the free time."""
    at_depot: bool
    """Whether the crew goes back there in between, though no block takes its bus there."""
    travel: int
    """Without a bus."""
    free_from: int
    free_until: int
    free: int
    stays: bool
    """Whether the crew is free where it was, rather than where it goes on."""
    pause: int
    """The free time, or 0 where that cannot be a break."""
    driving: int
    """After the free time, up to the end of the task."""
    span: int
    """From taking the bus after the free time, to that end."""
    arrival: int
    is_change: bool
    leaves_bus: bool
    """Whether it goes on with another task than its bus does."""
    continues: bool
    """Whether it is the same trip."""
    changes_bus: bool
    is_split: bool
    unpaid_from: int
    """When the unpaid time begins, if the gap is a split."""
    earlier_splits: int
    """The time in those, all together."""
    cost: float


class Shape:
    """A duty that ends here. Each family adds what it knows, for those after it."""

    signed_on: int
    signed_off: int
    spread: int
    signing: int
    travel: int
    """To the first task and from the last."""
    pull_in: int
    first_arrival: int
    last_departure: int
    splits: int
    unpaid_split: int
    longer_spread: int
    """A limit on the spread that takes the place of the usual one, or 0."""
    required_break: int
    unpaid: int
    unpaid_night: int
    """In unpaid breaks that earn no night premium."""
    may_yet_be_unpaid: int
    """What a break that the duty still lacks could add to that."""
    time_off: int
    """In gaps of `shortest_off` or more. With less, the duty is illegal, or dearer by
    `cost_per_work` for each second. Only `bound` says so."""


class Future(NamedTuple):
    """What two labels at the same task have before them."""

    signed_on: int
    now: int
    time_left: int
    is_split: bool


class RelaxedState(NamedTuple):
    """The most that a duty's gaps so far can be worth to it. It is all that the sweep remembers."""

    splits: int = 0
    """MANY_SPLITS stands for more as well."""
    unpaid_split: int = 0
    longest_break: int = 0
    rest: int = 0


RelaxedSteps = Iterator[tuple[int, RelaxedState]]
"""Where a relaxed state can lead, each with the shortest gap that it takes."""


class ResourceBounds(NamedTuple):
    """What holds for every legal duty, and the sizes by which the search scales itself."""

    shortest_gap: int = 0
    longest_spread: int = 0
    usual_spread: int = 0
    most_work: int = NEVER
    most_driving: int = NEVER
    most_changes: int = NEVER
    """Of bus."""
    longest_task: int = NEVER
    pause: int = 0
    pause_above: int = NEVER
    """A duty with a longer spread wants a `pause` that long, best near its middle."""
    least_cost: float = 0.0
    usual_cost: float = 0.0
    full_spread: int = 0
    cost_per_slack: float = 0.0
    """The least cost of a second in which a duty of `full_spread` could drive, and does not."""
    cost_per_driving: float = 0.0
    cost_per_spread: float = 0.0
    """Roughly, for a second more."""
    cost_per_work: float = np.inf
    """The least for a second more, beyond `least_paid`. Infinite where work has no pay."""
    shortest_off: int = NEVER
    """No shorter gap can be unpaid, or a rest."""
    shortest_plain_gap: int = 0
    longest_plain_gap: int = NEVER
    """On one bus, no rule takes any notice of a gap between these lengths."""
    least_paid: int = 0
    """Work is paid as if it took this long at least."""
    unpaid_matters: bool = False
    """Whether a longer unpaid gap can make a duty legal or cheaper."""
    sweep_is_exact: bool = True
    """Whether a duty's ends and its relaxed state settle its legality and its cost."""


class Transfers(NamedTuple):
    """What holds for the step from one task to another, in a duty of any type."""

    may_begin: Flags
    may_end: Flags
    successor: Ints
    """The next task of its bus, which a crew takes free of the limits below. The number of tasks
    stands for none."""
    successors: Ints
    """How many there are from that one on. In a relaxation, a task may have several variants."""
    may_leave: Flags
    may_board: Flags
    least_free: Ints
    """Per connection."""
    recovery: Ints
    """The same, per task that a crew comes from."""
    cost: Floats
    bus: Ints
    same_bus_is_cheaper: bool
    detour_from: Ints = np.zeros(0, np.int64)
    """Per task, the two halves of a longer way that some gaps must take."""
    detour_to: Ints = np.zeros(0, np.int64)


def with_pause(resource_bounds: ResourceBounds, length: int) -> ResourceBounds:
    """Where a gap of this length counts for something."""
    return resource_bounds._replace(
        longest_plain_gap=min(resource_bounds.longest_plain_gap, length - 1)
    )


def with_time_off(resource_bounds: ResourceBounds, length: int) -> ResourceBounds:
    """Where a gap of this length may be unpaid, or a rest."""
    return resource_bounds._replace(shortest_off=min(resource_bounds.shortest_off, length))


class Quota(NamedTuple):
    """The duties of some groups may be at most `share` of all duties, plus `number`."""

    groups: tuple[int, ...]
    share: float = 0.0
    number: int = 0
    is_least: bool = False
    """They must be at least that many instead."""


class Night(NamedTuple):
    start: int = 0
    length: int = 0


def unpaid_night(rules: Rules) -> Night:
    """The night, if an unpaid break in it lowers the cost."""
    saves = rules.pay.night_premium and not rules.pay.night_premium_on_unpaid_breaks
    return Night(*rules.pay.night_s) if saves and rules.objective == "pay" else Night()


@inline
def night_time(night: Night, start: int, end: int) -> int:
    if not night.length:
        return 0
    since, until = start - night.start, end - night.start
    whole_nights = (until // DAY - since // DAY) * night.length
    return whole_nights + min(until % DAY, night.length) - min(since % DAY, night.length)


def padded(values: Sequence[Value], length: int, filler: Value) -> tuple[Value, ...]:
    return (*values, *[filler] * (length - len(values)))


def group_of(duty_type: int, is_split: bool) -> int:
    """Quotas count duties by group. Within a type, the lower group never uses more of a quota."""
    return 2 * duty_type + is_split


def type_of(groups: Ints) -> Ints:
    return groups // 2


def seconds(minutes: int | None) -> int:
    return NEVER if minutes is None else minutes * MINUTE


def gap_classes(shortest: int, longest: int, most: int) -> list[tuple[int, int]]:
    """At most `most` ranges of gap that together cover these lengths, ends included. They widen as
    they go, since a long gap is seldom worth it."""
    span = longest + 1 - shortest
    count = max(1, min(most, span // FINEST_GAP_CLASS_S))
    growth = (span / FINEST_GAP_CLASS_S / count) ** (1 / max(1, count - 1))
    edges = (round(span * edge / count / growth ** (count - edge)) for edge in range(count + 1))
    return [(shortest + low, shortest + high - 1) for low, high in pairwise(edges)]
