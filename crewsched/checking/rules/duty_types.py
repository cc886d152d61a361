"""How many duties of each type a schedule may have."""

import math
from collections.abc import Iterator, Sequence

from crewsched.checking.finding import Finding, Findings
from crewsched.messages import Argument, Message
from crewsched.model.schedule import Duty
from crewsched.rules import Rules


def allowed(rules: Rules, duties: int) -> Iterator[tuple[str, str, int]]:
    """Each type's name with each key that limits its number, and that number in so many duties."""
    for duty_type in rules.duty_type:
        yield duty_type.name, "min_count", duty_type.min_count
        yield duty_type.name, "min_share", math.ceil(duty_type.min_share * duties - 1e-9)
        yield duty_type.name, "max_share", math.floor(duty_type.max_share * duties + 1e-9)
        if duty_type.max_count is not None:
            yield duty_type.name, "max_count", duty_type.max_count


def judge_schedule(duties: Sequence[Duty], rules: Rules) -> Findings:
    for name, key, limit in allowed(rules, len(duties)):
        number, is_least = sum(duty.duty_type == name for duty in duties), key.startswith("min")
        if (size := limit - number if is_least else number - limit) > 0:
            found: dict[str, Argument] = {
                "number": number,
                "duties": len(duties),
                "type": name,
                "limit": limit,
            }
            if is_least:
                message = Message(
                    "{number} of {duties} duties are of type {type}; {limit} must be.", **found
                )
                mend = Message("Lower {key} of duty_type {type!r}", key=key, type=name)
            else:
                message = Message(
                    "{number} of {duties} duties are of type {type}; {limit} may be.", **found
                )
                mend = Message("Raise {key} of duty_type {type!r}", key=key, type=name)
            yield Finding(f"type_{key}", size, message, mend=mend)
