"""Rest between duties, and once a week. A rest belongs to the week in which it begins."""

from collections.abc import Iterator

from crewsched.checking.rosters.week import Week
from crewsched.messages import Message
from crewsched.model.breach import Breach
from crewsched.model.rosters import Roster, dawns_s
from crewsched.text import DAY, HOUR, MINUTE, minutes


def judge(week: Week) -> Iterator[Breach]:
    rules, rests_s = week.rules, _rests_s(week.roster, week.after[0], week)
    for duty, rest_s in zip(sorted(week.roster.duties), rests_s, strict=True):
        if (short_s := round(rules.min_rest_hours * HOUR) - rest_s) > 0:
            message = Message(
                "The rest after {date} lacks {length}.",
                date=str(duty.date),
                length=minutes(short_s),
            )
            yield Breach("min_rest", short_s / MINUTE, message)
    full_s, reduced = round(rules.weekly_rest_hours * HOUR), rules.reduced_weekly_rest_hours
    if (short_s := (full_s if reduced is None else round(reduced * HOUR)) - max(rests_s)) > 0:
        message = Message("The longest rest lacks {length}.", length=minutes(short_s))
        yield Breach("weekly_rest", short_s / MINUTE, message)
    elif max(rests_s) < full_s and week.after[0].duties:
        short_s = full_s - max(*rests_s, *_rests_s(week.after[0], week.after[1], week))
        if short_s > 0:
            message = Message(
                "Neither this week nor the next has a full weekly rest, which lacks {length}.",
                length=minutes(short_s),
            )
            yield Breach("weekly_rest", short_s / MINUTE, message)


def _rests_s(roster: Roster, following: Roster, week: Week) -> list[int]:
    duties, after = sorted(roster.duties), sorted(following.duties)
    dawns = dawns_s(duties[0].date, week.timezone)
    starts = [dawns[duty.date.weekday()] + duty.start_s for duty in duties[1:]]
    starts.append(
        dawns[7] + (dawns[after[0].date.weekday()] + after[0].start_s if after else 7 * DAY)
    )
    return [
        start - dawns[duty.date.weekday()] - duty.end_s
        for duty, start in zip(duties, starts, strict=True)
    ]
