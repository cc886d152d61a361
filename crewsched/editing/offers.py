"""A move that is open to the scheduler, and its price."""

from collections.abc import Iterable
from typing import NamedTuple

from crewsched.editing.draft import Work


class Offer(NamedTuple):
    """Where the work goes, what comes back, and how that changes the plan's figures."""

    to: str
    back: Work
    is_legal: bool
    """If not, the taker is legal, but what the move leaves behind breaks a rule."""
    wage_cost: float
    cost: float
    duties: int = 0
    vehicles: int = 0


def cheapest_first(offers: Iterable[Offer]) -> list[Offer]:
    def rank(offer: Offer) -> tuple[object, ...]:
        price = offer.vehicles, round(offer.wage_cost, 6), offer.duties, round(offer.cost, 6)
        return not offer.is_legal, *price, len(offer.back)

    return sorted(offers, key=rank)
