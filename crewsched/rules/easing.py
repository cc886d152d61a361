"""Small concessions that an agreement could make, to ask what each of its clauses costs."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from crewsched.errors import InputError
from crewsched.rules.agreement import Rules


class Easing(NamedTuple):
    words: str
    step: float
    keys: str
    """Each is moved by the step wherever it is set, in the types of duty too."""
    is_of_pay: bool = False
    """It changes what duties cost, and not which are legal."""
    needs_blocks: bool = False


EASINGS = (
    Easing("15 minutes more spread", 15, "duty.max_spread_minutes split.max_spread_minutes"),
    Easing("15 minutes more work in a duty", 15, "duty.max_work_minutes"),
    Easing("15 minutes more driving in a duty", 15, "duty.max_driving_minutes"),
    Easing("15 minutes more driving at a stretch", 15, "break.max_continuous_driving_minutes"),
    Easing("15 minutes more work at a stretch", 15, "break.max_continuous_work_minutes"),
    Easing("A break 5 minutes shorter", -5, "break.length_minutes"),
    Easing("30 minutes more before a break is needed", 30, "break.required_above_spread_minutes"),
    Easing("A break up to 15 minutes earlier", -15, "break.earliest_minutes"),
    Easing("A break up to 15 minutes later", 15, "break.latest_minutes"),
    Easing("The first rest up to 15 minutes later", 15, "rest.first_within_minutes"),
    Easing("A long rest 5 minutes shorter", -5, "rest.long_part_minutes"),
    Easing("5 minutes less to sign on", -5, "duty.sign_on_minutes"),
    Easing("5 minutes less to sign off", -5, "duty.sign_off_minutes"),
    Easing("Duties up to 30 minutes shorter", -30, "duty.min_spread_minutes"),
    Easing("A minute less layover", -1, "duty.min_layover_minutes"),
    Easing("Waits 15 minutes longer", 15, "duty.max_wait_minutes"),
    Easing("Splits 30 minutes longer", 30, "split.max_gap_minutes"),
    Easing("Pieces up to 15 minutes shorter", -15, "piece.min_minutes"),
    Easing("Pieces up to 15 minutes longer", 15, "piece.max_minutes"),
    Easing("One more relief car", 1, "travel.relief_cars"),
    Easing("5 more split duties in 100", 0.05, "split.max_share"),
    Easing("5 more duties in 100 of each capped type", 0.05, "duty_type.max_share"),
    Easing("5 fewer duties in 100 of each required type", -0.05, "duty_type.min_share"),
    Easing("One more change of bus", 1, "vehicle.max_changes", needs_blocks=True),
    Easing("2 minutes less to change bus", -2, "vehicle.changeover_minutes", needs_blocks=True),
    Easing("A guarantee 15 minutes shorter", -15, "pay.guaranteed_minutes", is_of_pay=True),
    Easing("Overtime from 15 minutes later", 15, "pay.overtime_after_minutes", is_of_pay=True),
)


def easings_of(rules: Rules, *, has_blocks: bool) -> Iterator[tuple[Easing, Rules]]:
    """Those that change these rules, and leave them free of contradictions."""
    for easing in EASINGS:
        if (easing.is_of_pay and rules.objective != "pay") or (easing.needs_blocks > has_blocks):
            continue
        values = rules.model_dump()
        for table, key in (name.split(".") for name in easing.keys.split()):
            types = values["duty_type"]
            tables = (
                types if table == "duty_type" else [one.get(table, {}) for one in (values, *types)]
            )
            for keys in tables:
                _move(keys, key, easing.step)
        with suppress(InputError):
            if (eased := Rules.parse(values, "")) != rules:
                yield easing, eased


def _move(keys: dict[str, Any], key: str, step: float) -> None:
    if key.endswith("share") and key in keys:
        keys[key] = min(1.0, max(0.0, round(keys[key] + step, 6)))
    elif keys.get(key) is not None:
        keys[key] = max(0, keys[key] + step)
