"""What a scheduler would rather avoid."""

from crewsched.rules.validation import Checked
from crewsched.rules.values import Amount


class PreferenceRules(Checked):
    """Weights that are added to `cost`, in its unit, and are no part of the wages."""

    per_change: Amount = 0.0
    """For each change to another bus."""
    per_split: Amount = 0.0
    """For each split."""
    per_short_piece: Amount = 0.0
    """For each piece of work under piece.preferred_minutes."""
    per_spread_minute: Amount = 0.0
    """For each minute from sign-on to sign-off."""
    per_travel_minute: Amount = 0.0
    """For each minute that a crew travels without a bus."""
    per_tight_layover: Amount = 0.0
    """For a layover of 0. It falls with the square, to nothing at recovery.preferred_minutes."""
