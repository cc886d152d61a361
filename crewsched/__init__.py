"""The fewest legal crew duties for a bus timetable, and how far from optimal they can be."""

from crewsched.checking.check import check
from crewsched.checking.layout import lay_out, lay_out_all
from crewsched.checking.rosters.check import check_rosters
from crewsched.delays.running_times import Observation, RunningTimes
from crewsched.delays.simulation import Punctuality, simulate
from crewsched.duties.evolution.parameters import AceParameters
from crewsched.errors import InputError
from crewsched.measuring import measure
from crewsched.model.breach import Breach
from crewsched.model.places import Call, Place
from crewsched.model.result import Kpis, Result, Standing
from crewsched.model.rosters import DatedDuty, Roster, Rostering
from crewsched.model.schedule import Block, Charge, Duty, Event, Schedule, Shift, Unassigned
from crewsched.model.timetable import Timetable, Trip
from crewsched.model.travel_times import TravelTime
from crewsched.rosters.assign import make_rosters
from crewsched.rules import Rules, load_rules
from crewsched.solve import solve

__version__ = "0.1.0"

__all__ = [
    "AceParameters",
    "Block",
    "Breach",
    "Call",
    "Charge",
    "DatedDuty",
    "Duty",
    "Event",
    "InputError",
    "Kpis",
    "Observation",
    "Place",
    "Punctuality",
    "Result",
    "Roster",
    "Rostering",
    "Rules",
    "RunningTimes",
    "Schedule",
    "Shift",
    "Standing",
    "Timetable",
    "TravelTime",
    "Trip",
    "Unassigned",
    "check",
    "check_rosters",
    "lay_out",
    "lay_out_all",
    "load_rules",
    "make_rosters",
    "measure",
    "simulate",
    "solve",
]
