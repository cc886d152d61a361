"""Stops, trips and moves as a scheduler speaks of them."""

from crewsched.messages import Message
from crewsched.model.timetable import Timetable
from crewsched.network.travel_times import TravelTimes
from crewsched.text import clock

MOVES = {
    "deadhead": Message("deadhead"),
    "pull_out": Message("pull-out"),
    "pull_in": Message("pull-in"),
    "travel": Message("travel"),
}


def stop_name(stop: str, times: TravelTimes) -> str:
    """Its id if it has no name, or if a hand-made duty names a stop that the timetable lacks."""
    return (stop in times and times.place(stop).name) or stop


def way(origin: str, destination: str, times: TravelTimes) -> dict[str, str]:
    """The arguments `origin` and `destination`. Ids tell apart two stops of one name."""
    here, there = stop_name(origin, times), stop_name(destination, times)
    if here == there and origin != destination:
        here, there = f"{here} ({origin})", f"{there} ({destination})"
    return {"origin": here, "destination": there}


def departure(trip_id: str, timetable: Timetable) -> Message:
    """Such as `06:15 from Centro`. The sentence supplies the article."""
    trip = timetable.trip(trip_id)
    stop = timetable.place(trip.origin).name or trip.origin
    return Message("{time} from {stop}", time=clock(trip.start_s), stop=stop)


def not_in_timetable(trip_id: str) -> Message:
    return Message("Trip {trip} is not in the timetable.", trip=trip_id)
