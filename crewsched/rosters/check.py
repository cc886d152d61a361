"""Every breach of the roster rules. Like the duties' checker, it shares no logic with a search."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import pairwise

from crewsched.model.breach import Breach
from crewsched.rosters.model import DatedDuty, Roster, dawns_s
from crewsched.rules import Rules
from crewsched.rules.roster import RosterRules
from crewsched.text import HOUR, MINUTE, minutes


def check_rosters(
    rosters: Iterable[Roster],
    duties: Iterable[DatedDuty],
    rules: Rules,
    timezone: dt.tzinfo | None = None,
) -> list[Breach]:
    """All breaches in `rosters`, which should hold each of `duties` exactly once."""
    rosters, wanted = list(rosters), set(duties)
    uses = Counter(duty for roster in rosters for duty in roster.duties)
    breaches = []
    for duty in sorted(wanted | uses.keys()):
        if uses[duty] != (duty in wanted):
            rule = (
                "duty_unknown"
                if duty not in wanted
                else "duty_doubled"
                if uses[duty]
                else "duty_missed"
            )
            name = f"Duty {duty.duty_id} of line {duty.line} on {duty.date}"
            message = f"{name} is on {uses[duty]} rosters."
            breaches.append(Breach(rule, 1, message, duty.duty_id))
    for roster in rosters:
        if roster.duties:
            found = _breaches(sorted(roster.duties), rules.roster, timezone)
            breaches += (Breach(*breach, roster_id=roster.id) for breach in found)
    return breaches


def _breaches(
    duties: list[DatedDuty], rules: RosterRules, timezone: dt.tzinfo | None
) -> Iterator[tuple[str, float, str]]:
    days = {duty.date for duty in duties}
    if len(days) < len(duties):
        yield "one_duty_a_day", len(duties) - len(days), "The crew has two duties on one date."
    if len(days) > rules.max_working_days:
        message = f"The crew works {len(days)} days; the most is {rules.max_working_days}."
        yield "max_working_days", len(days) - rules.max_working_days, message
    over_s = sum(duty.paid_s for duty in duties) - round(rules.max_weekly_hours * HOUR)
    if over_s > 0:
        yield "max_weekly_hours", over_s / MINUTE, f"The week is {minutes(over_s)} too long."

    dawns = dawns_s(duties[0].date, timezone)
    spans = [
        (dawns[d.date.weekday()] + d.start_s, dawns[d.date.weekday()] + d.end_s) for d in duties
    ]
    spans.append((spans[0][0] + dawns[7], spans[0][1] + dawns[7]))
    rests_s = [after[0] - before[1] for before, after in pairwise(spans)]
    for duty, rest_s in zip(duties, rests_s, strict=True):
        if (short_s := round(rules.min_rest_hours * HOUR) - rest_s) > 0:
            yield (
                "min_rest",
                short_s / MINUTE,
                f"The rest after {duty.date} lacks {minutes(short_s)}.",
            )
    if (short_s := round(rules.weekly_rest_hours * HOUR) - max(rests_s)) > 0:
        yield "weekly_rest", short_s / MINUTE, f"The longest rest lacks {minutes(short_s)}."
