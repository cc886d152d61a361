"""The fewest legal crew duties for a bus timetable, and how far from optimal they can be."""

from crewsched.breach import Breach
from crewsched.check import check
from crewsched.errors import InputError
from crewsched.evolution.parameters import AceParameters
from crewsched.kpis import Kpis, measure
from crewsched.layout import lay_out
from crewsched.result import Result
from crewsched.rosters.assign import make_rosters
from crewsched.rosters.check import check_rosters
from crewsched.rosters.model import DatedDuty, Roster, Rostering
from crewsched.rules import Rules, load_rules
from crewsched.schedule import Block, Duty, Event, Schedule, Unassigned
from crewsched.solve import solve
from crewsched.timetable import Place, Timetable, Trip

__version__ = "0.1.0"

__all__ = [
    "AceParameters",
    "Block",
    "Breach",
    "DatedDuty",
    "Duty",
    "Event",
    "InputError",
    "Kpis",
    "Place",
    "Result",
    "Roster",
    "Rostering",
    "Rules",
    "Schedule",
    "Timetable",
    "Trip",
    "Unassigned",
    "check",
    "check_rosters",
    "lay_out",
    "load_rules",
    "make_rosters",
    "measure",
    "solve",
]
