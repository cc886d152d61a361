"""The labour agreement's keys, a file per family.

Every limit includes its end, and one that is not set does not apply. A family's judge has the same
name in `checking/rules/`, and its form for the search in `duties/rules/` or `vehicles/rules/`.
"""

from crewsched.rules.agreement import Rules
from crewsched.rules.files import PRESETS, load_rules

__all__ = ["PRESETS", "Rules", "load_rules"]
