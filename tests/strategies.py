"""Strategies for small timetables and for rules."""

from random import Random

from hypothesis import strategies as st

from benchmarks.soak.drawing import draw_rules
from benchmarks.soak.exact import Case
from crewsched import Timetable, Trip

ONE_TRIP = Timetable([Trip("t", 7 * 3600, 8 * 3600, "A", "A")])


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


def agreements():
    """Rules under which every timetable has a schedule."""

    def demands_no_duty(rules):
        has_fleets = rules.depot or rules.vehicle_type
        return not has_fleets and not any(own.min_count for own in rules.duty_type)

    def is_workable(rules):
        return demands_no_duty(rules) and bool(Case(ONE_TRIP, rules).columns)

    drawn = st.integers(0, 10**6).map(lambda seed: draw_rules(Random(seed), is_workable))
    return drawn.filter(demands_no_duty)
