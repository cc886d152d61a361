"""Random small problems, and their true optima by trying everything with the checker alone."""

from functools import cache
from itertools import combinations

from hypothesis import assume
from hypothesis import strategies as st

from crewsched import InputError, Rules, Schedule, Timetable, Trip, check, lay_out, measure


@st.composite
def timetables(draw, most=8):
    trips = []
    places = st.sampled_from(draw(st.sampled_from(["A", "AB", "ABC"])))
    dawn, step = draw(st.sampled_from([3, 6, 17])) * 3600, draw(st.sampled_from([300, 600, 437]))
    for number in range(draw(st.integers(0, most) | st.just(most))):
        start = dawn + step * draw(st.integers(0, 60))
        end = start + step * draw(st.integers(2, 12))
        trips.append(Trip(f"t{number}", start, end, draw(places), draw(places)))
    travel = st.dictionaries(
        st.sampled_from(["AB", "BA", "BC", "AC"]), st.sampled_from([0, 600, 1500])
    )
    return Timetable(trips, travel_times={tuple(pair): s for pair, s in draw(travel).items()})


def _some(**choices):
    optional = {key: st.sampled_from(values) for key, values in choices.items()}
    return st.fixed_dictionaries({}, optional=optional)


@st.composite
def agreements(draw):
    changes = {
        "objective": draw(st.sampled_from(["duties", "pay"])),
        "duty": draw(
            _some(
                sign_on_minutes=[0, 10],
                sign_off_minutes=[0, 15],
                min_spread_minutes=[0, 100, 180],
                max_spread_minutes=[240, 360, 600],
                min_layover_minutes=[2, 10],
                max_driving_minutes=[120, 200],
                max_work_minutes=[240, 400],
                max_wait_minutes=[20, 90],
                max_duties=[1, 2, 4],
            )
        ),
        "break": draw(
            _some(
                length_minutes=[0, 20, 45],
                required_above_spread_minutes=[0, 180, 900],
                earliest_minutes=[60, 120],
                latest_minutes=[150, 240],
                max_continuous_driving_minutes=[100, 150],
                paid=[False],
                max_length_minutes=[60, 120],
            )
        ),
        "travel": draw(_some(deadheads=[False], garage_minutes=[{"A": 20}, {"A": 5, "B": 40}])),
        "pay": draw(
            _some(
                hourly_rate=[17.35],
                crew_size=[2],
                guaranteed_minutes=[0, 200],
                night_premium=[0.2],
                night_start=["20:00"],
            )
        ),
    }
    if draw(st.booleans()):
        changes["pay"] |= {"overtime_after_minutes": 240, "overtime_premium": 0.5}
    if draw(st.booleans()):
        splits = _some(max_gap_minutes=[200], max_spread_minutes=[700], max_share=[0.0, 0.34, 0.5])
        changes["split"] = {"min_gap_minutes": draw(st.sampled_from([60, 120]))} | draw(splits)
    try:
        return Rules().changed(changes)
    except InputError:
        assume(False)


def every_outcome(timetable, rules):
    """The least cost of a legal schedule for each number of unassigned trips and of duties."""
    uncapped = rules.changed({"duty": {"max_duties": None}, "split": {"max_share": 1.0}})
    legal = {}
    for size in range(1, len(timetable.trips) + 1):
        for trips in combinations(timetable.trips, size):
            if all(a.end_s <= b.start_s for a, b in combinations(trips, 2)):
                ids, own = [trip.id for trip in trips], timetable.with_trips(trips)
                alone = Schedule((lay_out("d", ids, own, rules),))
                if not check(alone, own, uncapped):
                    legal[frozenset(ids)] = measure(alone, own, rules).cost, alone.duties[0].split

    @cache
    def outcomes(left):
        if not left:
            return {(0, 0, 0): 0.0}
        trip = min(left)
        best = {(u + 1, d, s): cost for (u, d, s), cost in outcomes(left - {trip}).items()}
        for duty, (price, split) in legal.items():
            if trip in duty and duty <= left:
                for (u, d, s), cost in outcomes(left - duty).items():
                    key = (u, d + 1, s + split)
                    best[key] = min(best.get(key, float("inf")), cost + price)
        return best

    result = {}
    for (u, d, s), cost in outcomes(frozenset(trip.id for trip in timetable.trips)).items():
        if d <= (rules.duty.max_duties or d) and s <= rules.split.max_share * d + 1e-9:
            result[u, d] = min(result.get((u, d), float("inf")), cost)
    return result
