"""The changes that a user asks to weigh."""

import tomllib
from collections.abc import Sequence
from typing import NamedTuple

from crewsched import InputError, Rules
from crewsched.rules.agreement import has_batteries


class Trials(NamedTuple):
    """Each with the words that asked for it."""

    of_crews: list[tuple[str, Rules]]
    of_buses: list[tuple[str, Rules]]


def trials_of(rules: Rules, changes: Sequence[str]) -> Trials:
    trials = Trials([], [])
    for change in changes:
        try:
            values = tomllib.loads(f"change = {{ {change} }}")["change"]
        except tomllib.TOMLDecodeError:
            example = "duty.max_spread_minutes=480"
            raise InputError(f"--try {change} cannot be read. Write it like {example}.") from None
        changed = rules.changed(values, f"--try {change}")
        of_batteries = _of_batteries(changed) != _of_batteries(rules)
        if _of_buses(changed) != _of_buses(rules) or (of_batteries and not has_batteries(rules)):
            raise InputError(
                f"--try {change} changes the buses, which stay as published here. Run it into "
                "another folder, and use `crewsched compare`."
            )
        (trials.of_buses if of_batteries else trials.of_crews).append((change, changed))
    return trials


def _of_buses(rules: Rules) -> object:
    reliefs = rules.vehicle.relief_points, rules.vehicle.mid_trip_reliefs
    return rules.depot, rules.recovery, rules.travel, rules.retime, reliefs


def _of_batteries(rules: Rules) -> object:
    return rules.vehicle_type, rules.charger, rules.vehicle.plan_night
