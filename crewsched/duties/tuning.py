"""Every tuned constant of the hybrid solver, with the reason for its value.

They decide how soon a good schedule or a tight bound is found, and never whether it is right.
Costs and prices are in units of one duty's cost, so that no value depends on the currency.
"""

import math
from typing import NamedTuple

from crewsched.text import MINUTE

# The pricing network

MOST_BREAK_CLASSES, SPLIT_CLASSES = 6, 24
"""Lengths of unpaid gap that the sweep tells apart. It takes each gap for the longest of its class.
Each class adds layers to every sweep, but with half as many, the bound of sketches falls by 1%."""
FINEST_GAP_CLASS_S = 10 * MINUTE
"""Lanes are shared by first tasks some five minutes apart, so a finer class would gain little."""
REST_CLASSES, LONGEST_REST_CLASS_S = (6, 2, 1, 1), 120 * MINUTE
"""The same for the sum of a duty's rests, with no split, one, or more. Few duties have over
two hours of it."""
MOST_CHANGES_COUNTED = 4
"""Of bus, each of which repeats the layers. A higher limit seldom binds."""
QUICK_SWEEP = 500_000
"""Links in one round of pricing. Beyond this, first tasks share lanes, since their own would cost
more than the labels that they spare."""
USUAL_SWEEP, LARGEST_SWEEP = 30_000_000, 250_000_000
"""Convergence takes some hundreds of rounds, so a larger problem has fewer lanes, and beyond the
largest it is solved only in subproblems."""
SHARED_LANES = 256
"""Slots of about five minutes over a day, which loosens a duty's bound by under 1%. Where the sweep
would otherwise be exact, there are as many as a usual sweep allows."""
MOST_TASKS_ON_ONE_THREAD = (200, 800)
"""Under rules that need labels, and under others. A smaller round is too short to share out."""
SHARES_OF_A_ROUND = 8
"""They are the same on any machine. Each has whole batches, which it prices while their bounds are
still in the processor's cache."""

# Labelling


class Effort(NamedTuple):
    """How hard one round of pricing looks for duties that the sweep alone does not settle."""

    width: int
    """Of the beam."""
    narrow: int = 0
    stride: int = 1
    """One first task in this many gets the full width in a round, and the others the narrow."""
    labels: int = 0
    """The most for one first task, in the labelling that those with the full width get next."""
    variety: float = 0.0
    """How far a new column makes its tasks less attractive to the next. Without this, nearly all
    columns of a round would go for the same few tasks with high duals."""
    keep: int = 0
    """Labels at each task. With no limit, the labelling is exact and tightens the bound."""


QUICK = Effort(width=12, narrow=3, stride=8, variety=1.0)
"""Duals move at every round, so many rough columns serve better than a few of the very best."""
DEEP = Effort(width=2, narrow=2, stride=4, labels=10_000, variety=1.0, keep=3)
"""A beam compares duties that have come unequally far, and misses the best. This does not."""
THOROUGH = Effort(width=24, labels=60_000)
"""Nearly always exact once the duals have settled, which is what closes a bound."""
SAMPLE = THOROUGH._replace(stride=16)
"""Tells what such a round would take."""
MOST_LABELS = 200_000
"""In memory, which is what listing every duty under a gap may take."""
FIRST_REACH, MOST_LISTED, LISTING_LABELS = 0.003, 100_000, 16_000
"""The list for subproblems grows from this reduced cost, until it would have so many duties, or
take so many labels for each first task. Where many duties tie, there is no list."""
PROOF_ATTEMPTS = 4
"""Each proves a third less than the one before, which ran out of labels."""

# The restricted master

LEAST_PENALTY, MOST_PENALTY = 0.004, 4.0
"""How far a task's dual moves in a round in which nothing covers it. Small steps suit most
problems, but where a few tasks at the peak set the number of duties, their duals have far to go."""
SIDE_ROW_TASKS = 40
"""Every column is in the rows for the number of duties and the quotas. Their duals are slowed in
proportion to the problem, as if it had this many tasks."""
UNASSIGNED_PRICE = 5.0
"""Caps a task's dual. It is well above one duty, so that a task which can be covered is."""
EXTRA_DUTY_PRICE = 3.0
"""Caps the dual of a side row, which would grow without end while too few columns can meet it."""
DESCENTS = 24
"""Passes over the columns in a round. They then take about as long as the pricing."""
COLUMN_PATIENCE, TRACED_PATIENCE = 40, 8
"""Rounds that a column may stay at zero before it is dropped. The sweep brings its own paths back
if need be, but a search may never find a duty again."""
COLUMNS_PER_TASK = 12
"""Room in the pool. A basic solution has one column for each task, and ours has a few."""
FIRST_SURCHARGE, FEW_SKETCHES = 0.005, 0.02
"""It doubles while sketches have more than this share of the solution."""
ROUNDS_PER_CHECK = 6
"""Of pricing, between two checks of the bound, each of which returns to Python."""
SKETCHING_CHECKS = 9
"""By then the duals are near enough, where legal duties are going to move them on."""
SETTLED_ROW_ERROR, SETTLED_COUNT_ERROR = 0.01, 0.02
"""The master counts as solved once a task's row and the number of duties are this near to met."""
SHAKEN_SHARE = 0.8
"""Of the columns, forgotten before another dive. The LP has many optima, so this finds another."""

# Diving

SURE_VALUE = 0.9
"""A column this near to 1 is fixed at once, since solving again would hardly move it."""
DIVE_NOISE = 0.3
"""On the ranking of the columns, so that no two dives are alike."""
DIVE_STEP, ROUNDS_PER_DIVE_STEP = 1 / 30, 4
"""Each step fixes this share of the duties left, and prices again. That is one at a time up to 45
duties, and keeps the time of a larger dive near to linear."""
SETTLINGS, LEAST_DIVING_PENALTY = 3, 0.02
"""A dive goes by the columns' values, which need longer steps of the duals to meet the rows. Before
each fixing, the master also has these rounds with no pricing, which take next to no time."""
SURE_COUNT = 0.3
"""A relaxation with this much more than a whole number of duties seldom has a schedule of those."""
REBUILT_AT_SHARE, SMALLEST_SWEEP_REBUILT = 0.7, 300_000
"""A dive builds its network again when only this share of the tasks is open, unless it has so few
bounds that the building would take longer than it saves."""

# Local search

TAIL_SWAP_CHANCE = 0.4
"""Swapping tails keeps every connection but one, so it is the move most often legal."""
NEW_DUTY_CHANCE = 0.02
"""Seldom worth it, but the only way out for a task that fits in no duty there is."""
WIDER_CUT_CHANCE = 0.15
"""Of taking one task more than the join needs, which is what makes room for a break."""
UNASSIGNED_PENALTY = 4.0
"""Per task. Far above any temperature, so that annealing never trades a task for cost."""
OVER_CAP_PENALTY = 2.0
"""A duty over a cap counts as twice its tasks unassigned, as the one that goes may be full."""
CAR_MINUTES_PER_DUTY = 30
"""So many minutes of relief cars that there are not count as one duty over a cap."""
TIDYING_MOVES_PER_PAIR, DUTIES_NEAR_A_TASK = 8, 40
"""Enough to try each task against most duties near it."""


class Cooling(NamedTuple):
    """Temperatures of an annealing, and its reward for uneven loads."""

    hot: float
    cold: float
    squeeze: float
    """Rewards full duties more than it punishes empty ones, so that the emptiest drain away."""
    stop_once_covered: bool = False


COVER = Cooling(hot=0.1, cold=0.02, squeeze=0.5, stop_once_covered=True)
"""Stays warm, since it only has to find a place for every task."""
SHRINK = Cooling(hot=0.015, cold=0.001, squeeze=0.2), Cooling(hot=0.05, cold=0.005, squeeze=2.0)
"""For pay, and for the number of duties. Each ends where a few minutes of slack are refused."""
POLISH = Cooling(hot=0.002, cold=0.0003, squeeze=0.0), Cooling(hot=0.005, cold=0.0005, squeeze=0.0)
"""Too cold to undo a good schedule. A large problem tries both, as either may do better."""

# The stages


class Budget(NamedTuple):
    """Work, not time, so that the answer is the same on any machine and under any load."""

    checks: int
    """Of the bound, while a relaxation converges."""
    proving: int = 0
    """Rounds of exact labelling after that."""
    proof_is_worth: float = 1.5e6
    """Labels per task that an exact round may expand for a gain of the whole bound."""
    precision: float = 1e-4
    """Where the sweep is not exact: a relaxation that gains less than this share has converged."""
    dives: int = 1
    counts: int = 0
    """Numbers of duties that are each relaxed alone."""
    retrying_work: int = 0
    """Labels, or as much other work, after which a relaxation gets no further dive or count."""
    mending_moves_per_task: int = 0
    polishing_moves_per_pair: int = 0
    """Of a task and a duty near it, after a dive."""
    exact_columns: int = 0
    exact_work: int = 0
    """Simplex pivots times columns."""
    reaches: tuple[float, ...] = (1.0, 0.5, 0.25, 0.12)
    """Shares of the gap under which duties are listed, each tried if the last gave too many."""
    time_share: float = 1.0
    """Of what is left of a time limit, for one relaxation. A dive may take twice as much."""

    def scaled(self, effort: float) -> "Budget":
        """A dive is cheap beside a proof, so a small effort spares less of those."""
        tries = max(effort, math.sqrt(effort))
        return self._replace(
            proof_is_worth=self.proof_is_worth * effort,
            dives=math.ceil(self.dives * tries),
            counts=math.ceil(self.counts * effort),
            retrying_work=math.ceil(self.retrying_work * tries),
            exact_columns=round(self.exact_columns * min(effort, 30)),
            reaches=self.reaches[: 1 + int(effort * len(self.reaches))],
            exact_work=math.ceil(self.exact_work * effort),
        )

    def with_more_time(self) -> "Budget":
        """For a relaxation that serves every goal."""
        return self._replace(time_share=1.4 * self.time_share)

    def unproven(self) -> "Budget":
        return self._replace(proving=0)


WHOLE = Budget(
    checks=40,
    proving=24,
    dives=4,
    counts=4,
    retrying_work=4_000_000,
    mending_moves_per_task=300,
    polishing_moves_per_pair=12,
    exact_columns=4000,
    exact_work=20_000_000,
    time_share=0.35,
)
"""At effort 1. It proves nearly every line of a city, and its branching takes under a second."""
SUBPROBLEM = Budget(checks=3, precision=1e-3, polishing_moves_per_pair=80, exact_work=1_500_000)
"""It starts from the whole problem's duals, needs no proof, and branches over the columns that it
has met. Another subproblem is a better use of time than another dive."""
KEEPING = Budget(checks=20, proving=8, dives=3, time_share=0.4)
"""For keeping last week's duties, where the dives start from nearly whole columns."""
COUNTING = Budget(checks=12, proving=4, proof_is_worth=2e3, precision=1e-3, time_share=0.1)
"""For a bound that is loose anyway."""
GLANCE = Budget(checks=5, time_share=0.1)
"""For the bound on duties, where they are no goal."""
GUIDED_SHARE = 0.8
"""Of the subproblems, chosen by the relaxation. The others go by time and place, for variety."""
SUBPROBLEM_TASKS = (80, 110, 150)
"""Small enough for a dive and a little branching to come near the subproblem's optimum."""
USUAL_TASKS_PER_DUTY = 12
"""With more, subproblems are larger in proportion."""
ENDING_TASKS = (220, 180, 140, 140, 100, 100)
"""Of the subproblems cut from the end of a dive. The largest go first, to even the cores' work."""
SUBPROBLEMS_AT_ONCE = 6
"""Their times differ tenfold, so two cores need several each if neither is to wait."""
TASKS_PER_SUBPROBLEM = 16
"""Between two polishings there is one subproblem for so many tasks."""
SUBPROBLEMS_IN_VAIN, LEAST_GAIN, GAP_WORTH_A_LIST = 400, 0.01, 0.003
"""For each duty's cost between the schedule and its bound, so many subproblems in a row may
fail to gain this share of that gap. Whatever the gap, they may fail between a few polishings.
With a list of duties, up to half as many more may, as that gains where the gap is already small."""
LOSS_OF_A_DIVE = 0.15
"""About what its last steps lose, in a problem of any size."""
GAP_WORTH_ALL_WORK, LEAST_STAKE = 0.04, 0.05
"""Once the duties are counted. The least share of the work still proves most lines' cost."""
WHOLE_MARGIN = 0.05
"""A settled master's number of duties is this near to the truth."""

# Keeping last week's duties

KEEPING_IS_WORTH = 0.02
"""A duty is kept unless changing it saves this share of one duty's cost, or a whole duty."""
RELUCTANCES, LEAST_OTHERS_CHANGED = (1, 4, 16), 2
"""Multiples of that worth, tried in turn until few enough untouched duties change: a third as many
as were touched, or else this many."""
MENDING_TIME_SHARE, REMAINDER_EFFORT = 0.6, 0.5
"""For the work that the intact duties leave. The rest of the time is for bounds and for trading."""
RETIMED_IS_WORTH = 0.5
"""A duty whose trips only moved a little, against one that is exactly as it was."""
