"""Every tuned constant of the hybrid solver, with the reason for its value.

They decide how soon a good schedule or a tight bound is found, and never whether it is right.
Costs and prices are in units of one duty's cost, so that no value depends on the currency.
"""

from typing import NamedTuple

from crewsched.text import MINUTE

# The pricing network

MOST_BREAK_CLASSES, SPLIT_CLASSES = 6, 24
"""Lengths of unpaid gap that the sweep tells apart. It takes each gap for the longest of its class.
Each class adds layers to every sweep, but with half as many, labelling takes five times as long."""
FINEST_GAP_CLASS_S, GAP_CLASS_STEP_S = 10 * MINUTE, 5 * MINUTE
"""A finer class would tighten the bound on a duty by under 2% of its pay."""
REST_CLASSES, FINEST_REST_CLASS_S, LONGEST_REST_CLASS_S = (9, 2, 1, 1), 10 * MINUTE, 120 * MINUTE
"""The same for the sum of a duty's rests, with no split, one, or more. Few duties have over
two hours of it."""
QUICK_SWEEP = 500_000
"""Links in one round of pricing. Beyond this, first tasks share lanes, since their own would cost
more than the labels that they spare."""
USUAL_SWEEP, LARGEST_SWEEP = 12_000_000, 250_000_000
"""Convergence takes some hundreds of rounds, so a larger problem has fewer lanes, and beyond the
largest it is solved only in subproblems."""
SHARED_LANES = 256
"""Slots of about five minutes over a day, which loosens a duty's bound by under 1%. Where the sweep
would otherwise be exact, there are as many as a usual sweep allows."""
MOST_TASKS_ON_ONE_THREAD = (200, 800)
"""Under rules that need labels, and under others. A smaller round is too short to share out."""
SHARES_OF_A_ROUND, FIRST_TASKS_IN_A_ROW = 4, 8
"""The shares are the same on any machine. Each has first tasks from all over the day, which evens
the work, but several in a row, as those would go for the same duties."""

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
DEEP = Effort(width=4, narrow=2, stride=4, labels=10_000, variety=0.5, keep=6)
"""A beam compares duties that have come unequally far, and misses the best. This does not."""
THOROUGH = Effort(width=24, labels=60_000)
"""Nearly always exact once the duals have settled, which is what closes a bound."""
CURTAILED, MOST_TASKS_LABELLED_IN_FULL = THOROUGH._replace(labels=600), 4000
"""Each label tries more tasks in a larger problem. At 10,000, a full round takes ten minutes."""
MOST_LABELS = 200_000
"""In memory, which is what listing every duty under a gap may take."""
PROOF_ATTEMPTS = 4
"""Each proves a third less than the one before, which ran out of labels."""

# The restricted master

PENALTY_PARAMETER = 0.04
"""How far a task's dual moves when nothing covers it. A task is worth about a tenth of a duty, so a
dual finds its level in a few steps, and a larger step would overshoot it."""
SIDE_ROW_TASKS = 40
"""Every column is in the rows for the number of duties and the quotas. Their duals are slowed in
proportion to the problem, as if it had this many tasks."""
UNASSIGNED_PRICE = 5.0
"""Caps a task's dual. It is well above one duty, so that a task which can be covered is."""
EXTRA_DUTY_PRICE = 3.0
"""Caps the dual of a side row, which would grow without end while too few columns can meet it."""
PASSES = 10
"""Over the columns, between two rounds of pricing. They then take about as long as the pricing."""
MOST_DESCENTS = 4
"""Passes between two moves of the duals. More are slower, but damp their swings, so the number
doubles whenever the bound stalls before the rows are met."""
COLUMN_PATIENCE = (4, 60)
"""Rounds that a column may stay at zero before it is dropped. An exact sweep brings it back if need
be, but a beam may never find it again."""
COLUMNS_PER_TASK = 12
"""Room in the pool. A basic solution has one column for each task, and ours has a few."""
ROUNDS_PER_CHECK = 12
"""Of pricing, between two checks of the bound, each of which returns to Python."""
SETTLED_ROW_ERROR, SETTLED_COUNT_ERROR = 0.01, 0.02
"""The master counts as solved once a task's row and the number of duties are this near to met."""
STEADYING_STEPS, TASKS_PER_STEADYING_ROUND, MOST_STEADYING_ROUNDS = (1.0, 0.3, 0.1), 70, 14
"""Before an exact round: shares of the usual step, and what decides the rounds with each. In all
they take about as long as the exact one."""
SHAKEN_SHARE = 0.8
"""Of the columns, forgotten before another dive. The LP has many optima, so this finds another."""

# Diving

SURE_VALUE = 0.9
"""A column this near to 1 is fixed at once, since solving again would hardly move it."""
DIVE_NOISE = 0.3
"""On the ranking of the columns, so that no two dives are alike."""
DIVE_STEP, ROUNDS_PER_DIVE_STEP = 1 / 30, 8
"""Each step fixes this share of the duties left, and prices again. That is one at a time up to 45
duties, and keeps the time of a larger dive near to linear."""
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
SHRINK = Cooling(hot=0.05, cold=0.005, squeeze=2.0)
"""Ends where a move that costs a few minutes of slack is refused."""
POLISH = Cooling(hot=0.002, cold=0.0003, squeeze=0.0), Cooling(hot=0.005, cold=0.0005, squeeze=0.0)
"""Too cold to undo a good schedule. A large problem tries both, as either may do better."""
POLISHING_MOVES_PER_PAIR = 80
"""Between two turns of subproblems, which take some twenty times as long."""

# The stages


class Budget(NamedTuple):
    """Work, not time, so that the answer is the same on any machine and under any load."""

    checks: int
    """Of the bound, while a relaxation converges."""
    proving: int
    """Rounds of exact labelling after that."""
    dives: int
    mending_moves_per_task: int
    exact_columns: int
    exact_work: int
    """Simplex pivots times columns."""
    precision: float = 1e-4
    """Where the sweep is not exact: a relaxation that gains less than this share has converged."""
    counts: int = 0
    """Numbers of duties that are each relaxed alone, where that number is no goal."""
    time_share: float = 1.0
    """Of what is left of a time limit, for one relaxation. A dive may take twice as much."""
    proof_is_worth: float = 1e6
    """Labels per task that an exact round may expand for a gain of the whole bound."""
    polishing_moves_per_pair: int = 0
    """Of a task and a duty near it, after a dive."""
    reaches: tuple[float, ...] = (1.0, 0.5, 0.25, 0.12)
    """Shares of the gap under which duties are listed, each tried if the last gave too many."""
    proof: Effort = THOROUGH
    is_rough: bool = False
    """Whether quick rounds are enough, even under rules that need labels."""


WHOLE = Budget(
    checks=40,
    proving=16,
    dives=4,
    mending_moves_per_task=300,
    exact_columns=4000,
    exact_work=20_000_000,
    counts=4,
    time_share=0.35,
    polishing_moves_per_pair=12,
)
"""At effort 1. It proves nearly every line of a city, and its branching takes under a second."""
SUBPROBLEM = Budget(
    checks=10, proving=0, dives=1, mending_moves_per_task=0, exact_columns=0, exact_work=0
)
"""A subproblem needs no proof, and another subproblem is a better use of time than another dive."""
KEEPING = SUBPROBLEM._replace(checks=20, proving=4, dives=3, time_share=0.4)
"""For keeping last week's duties, where the dives start from nearly whole columns."""
GUIDED_SUBPROBLEM = SUBPROBLEM._replace(
    checks=6, exact_work=1_500_000, precision=1e-3, polishing_moves_per_pair=60
)
"""It starts from the whole problem's duals, and branches over the columns that it has met."""
GUIDED_SHARE = 0.8
"""Of the subproblems, chosen by the relaxation. The others go by time and place, for variety."""
GUIDED_SUBPROBLEM_TASKS = (70, 100, 140)
"""Small enough for a dive and a little branching to come near the subproblem's optimum."""
ENDING_TASKS = (220, 180, 140, 140, 100, 100)
"""Of the subproblems cut from the end of a dive. The largest go first, to even the cores' work."""
SUBPROBLEMS_AT_ONCE = 6
"""Their times differ tenfold, so two cores need several each if neither is to wait."""
SUBPROBLEM_TASKS = (60, 100, 160, 300)
"""Taken in turn. Small subproblems are quick, and large ones can save a whole duty."""
MOST_TASKS_COUNTED_FIRST = (2000, 4000)
"""Under rules that need labels, and under others. A larger problem goes straight for its cost, and
counts duties last, as all do under the pay objective."""
COUNTING = SUBPROBLEM._replace(
    checks=4, proving=4, proof_is_worth=2e3, proof=THOROUGH._replace(labels=500), is_rough=True
)
"""For the bound on duties where they are no goal. It must not take longer than the rest."""
ROUGH = COUNTING._replace(checks=12, precision=1e-3)
"""For a bound that is loose anyway."""
SKETCH = SUBPROBLEM._replace(checks=3, is_rough=True, time_share=0.35)
"""Enough for a small problem's first dive, which often leaves nothing to prove."""
TASKS_PER_GUIDED_SUBPROBLEM, MOST_TURNS_OF_SUBPROBLEMS, LEAST_GAIN_OF_A_TURN = 16, 16, 2e-4
"""A turn has one subproblem for so many tasks. Turns go on until one gains less than this share of
the cost."""
WIDE_GAP, SUBPROBLEMS_IN_VAIN = 0.003, 100
"""Further than this from the bound, gains come seldom but large, so more subproblems may fail
before the search stops."""
LAST_DIVES = 16
"""For a small problem that is still a duty over its bound. Few are, and half of those then gain."""
GAP_WORTH_ALL_WORK, LEAST_STAKE = 0.02, 0.08
"""Once the duties are counted. The least share of the work still proves most lines' cost."""
MOST_TASKS_PROVEN_ANYWAY = 50
"""All the work takes them hundredths of a second."""
MOST_TASKS_SOON_PROVEN = 100
"""Over this, a small share of the work proves one line in seven, and makes hardly any cheaper."""
WHOLE_MARGIN = 0.05
"""A settled master's number of duties is this near to the truth."""
LINES_TIME_SHARE = 0.4
"""Of a time limit, for solving each line of a pool alone."""
MOST_TASKS_BRANCHED = 500
"""Beyond this, simplex takes too long over even the first node."""
MOST_TASKS_DIVED_SOON = 700
"""A larger problem waits seconds for its first dive, so it is annealed first and dived less."""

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
