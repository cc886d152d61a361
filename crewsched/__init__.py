"""The fewest legal crew duties for a bus timetable, and how far from optimal they can be."""

from crewsched.check import Breach, check
from crewsched.errors import InputError
from crewsched.evolution.parameters import AceParameters
from crewsched.kpis import Kpis, measure
from crewsched.layout import lay_out
from crewsched.result import Result
from crewsched.rules import Rules, load_rules
from crewsched.schedule import Duty, Event, Schedule, Unassigned
from crewsched.solve import solve
from crewsched.timetable import Place, Timetable, Trip

__version__ = "0.1.0"

__all__ = [
    "AceParameters",
    "Breach",
    "Duty",
    "Event",
    "InputError",
    "Kpis",
    "Place",
    "Result",
    "Rules",
    "Schedule",
    "Timetable",
    "Trip",
    "Unassigned",
    "check",
    "lay_out",
    "load_rules",
    "measure",
    "solve",
]
