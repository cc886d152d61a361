"""Each depot has its spare rosters, whose days keep the rules of a full-time week."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from crewsched.checking.rosters.stretches import judge_days
from crewsched.messages import Message
from crewsched.model.breach import Breach
from crewsched.model.rosters import Rostering
from crewsched.rules.roster import RosterRules


def judge_spares(rostering: Rostering, rules: RosterRules) -> Iterator[Breach]:
    had = Counter(spare.depot for spare in rostering.spares)
    teams = Counter(roster.duties[0].depot * rules.same_depot for roster in rostering.rosters)
    for depot, rosters in teams.items():
        if had[depot] != (wanted := math.ceil(rules.spare_share * rosters - 1e-9)):
            message = Message(
                "There are {number} spare rosters; there must be {wanted}.",
                number=had[depot],
                wanted=wanted,
            )
            yield Breach("spare_share", abs(had[depot] - wanted), message)
    kind = rules.usual_kind
    for spare in rostering.spares:
        works = [day % 7 in spare.weekdays for day in (*range(21), -1)]
        yield from (replace(breach, roster_id=spare.id) for breach in judge_days(works, kind))
        if len(spare.weekdays) not in kind.working_days:
            message = Message("It stands by on {number} days.", number=len(spare.weekdays))
            yield Breach("max_working_days", 1, message, roster_id=spare.id)
