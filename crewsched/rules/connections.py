"""How a bus gets from one trip to its next.

It needs the time that `[travel]` gives for the move. Only where the source itself runs the two
trips on one bus is a shorter time believed.
"""

from typing import Annotated

from crewsched.rules.validation import Checked
from crewsched.rules.values import OF_THE_SCHEDULE, Minutes


class VehicleKeys(Checked):
    max_standing_minutes: Annotated[Minutes, OF_THE_SCHEDULE] = 120
    """With a depot: a bus that would stand for longer goes back there in between."""
