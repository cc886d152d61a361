"""Which limit on duties would make them cheaper to roster."""

import datetime as dt
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from crewsched.model.rosters import DatedDuty, dawns_s
from crewsched.rosters.bounds import fewest_full_time
from crewsched.rules import Rules
from crewsched.text import DAY, HOUR, MINUTE, clock, count


def cheaper_duties(duties: Sequence[DatedDuty], rules: Rules) -> Iterator[str]:
    """Each saving is the fall in the bound on crews once the duties are cut to the limit, and more
    are added on any day whose work would then not fit. So it is an estimate."""
    roster, kind = rules.roster, rules.roster.usual_kind
    share_s = kind.most_paid_s // kind.working_days[-1] // MINUTE * MINUTE
    between_s = (DAY - round(roster.min_rest_hours * HOUR)) // MINUTE * MINUTE
    if share_s >= rules.pay.guaranteed_minutes * MINUTE and (
        saved := _saving(duties, rules, share_s, DAY)
    ):
        yield (
            f"The weekly limit of {_hours(kind.most_paid_s)} makes these duties dear to roster: "
            f"duties of at most {_hours(share_s)} would need about {count(saved, 'crew')} fewer. "
            f"Try duty.max_work_minutes = {share_s // MINUTE}."
        )
    if between_s >= share_s and (saved := _saving(duties, rules, DAY, between_s)):
        yield (
            f"The rest of {roster.min_rest_hours:g} hours makes these duties dear to roster: "
            f"spreads of at most {_hours(between_s)} would need about {count(saved, 'crew')} "
            f"fewer. Try duty.max_spread_minutes = {between_s // MINUTE}."
        )


def _saving(duties: Sequence[DatedDuty], rules: Rules, paid_s: int, spread_s: int) -> int:
    teams = defaultdict(list)
    for duty in duties:
        teams[duty.depot * rules.roster.same_depot].append(duty)
    saved = 0
    for team in teams.values():
        if (cut := list(_cut(team, paid_s, spread_s))) != team:
            dawns = dawns_s(team[0].date, None)
            saved += fewest_full_time(team, rules.roster, dawns)
            saved -= fewest_full_time(cut, rules.roster, dawns)
    return max(0, saved)


def _cut(duties: list[DatedDuty], paid_s: int, spread_s: int) -> Iterator[DatedDuty]:
    of_days = defaultdict[dt.date, list[DatedDuty]](list)
    for duty in duties:
        of_days[duty.date].append(duty)
        end_s = min(duty.end_s, duty.start_s + spread_s)
        yield replace(duty, paid_s=min(duty.paid_s, paid_s), end_s=end_s)
    for listed in of_days.values():
        more = math.ceil(sum(duty.paid_s for duty in listed) / paid_s) - len(listed)
        usual = listed[len(listed) // 2]
        yield from [replace(usual, paid_s=paid_s, end_s=usual.start_s + paid_s)] * more


def _hours(seconds: int) -> str:
    return clock(seconds).removeprefix("0")
