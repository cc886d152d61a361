"""Spare rosters, whose crews stand by to cover leave."""

from crewsched.rules.validation import Checked
from crewsched.rules.values import Share


class Keys(Checked):
    spare_share: Share = 0.0
    """Spare rosters at each depot, as a share of its others, rounded up."""
