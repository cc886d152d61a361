"""The commands that weigh one answer against another."""

from itertools import compress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from cyclopts import Parameter

from connectors.outputs.report.words import Language, language_of, words_in
from crewsched import InputError, Rules
from crewsched.errors import some
from crewsched.text import count
from flows.cli.paths import UserPath
from flows.cli.summary import savings
from flows.cli.terminal import Figure, say, show_table

if TYPE_CHECKING:
    from connectors.outputs.comparison.differences import Comparison
    from flows.explaining.buses import BusEffect
    from flows.explaining.crews import Effect
    from flows.explaining.moves import Offer

MOST_PAIRS, MOST_SENTENCES = 12, 3


def compare(
    out: UserPath,
    other_out: UserPath | None = None,
    /,
    *,
    run: int | None = None,
    other_run: int | None = None,
    to: UserPath | None = None,
    lang: Language | None = None,
) -> None:
    """Print and draw what differs between two folders of results, or two runs of one.

    Args:
        out: A folder of results. If it is the only one, its last two runs are compared.
        other_out: The folder to compare it with.
        run: The number of the first side's run, as in the view runs.
        other_run: That of the second side. Default: the latest.
        to: The page to write. Default: report/comparison.html in the second side's folder.
        lang: Of the page. Default: that of the second side's report.
    """
    from connectors.outputs.comparison import differences
    from connectors.outputs.comparison.page import write_comparison
    from connectors.outputs.comparison.sides import read_side
    from connectors.store.folder import Store

    if not other_out and run is None:
        run = (other_run or int(Store(out).published_runs()[-1].name)) - 1
        if run < 1:
            raise InputError(f"{out} has no earlier run. Name another folder to compare it with.")
    other_out = other_out or out
    comparison = differences.compare(read_side(out, run), read_side(other_out, other_run))
    _show_comparison(comparison)
    page = to or other_out / "report" / "comparison.html"
    say(f"\nPage: {write_comparison(comparison, page, lang or language_of(other_out))}")


def _show_comparison(comparison: "Comparison") -> None:
    names, columns = (comparison.before.name, comparison.after.name), words_in("en")["columns"]
    if comparison.rules:
        rules = (
            (*rule[:3], some(map(" ".join, rule.where)) or "everywhere")
            for rule in comparison.rules
        )
        show_table(("Rule or setting", *names, "Where"), rules)
    else:
        say(words_in("en")["same_rules"])
    periods = ({"The week": comparison.week} if comparison.week else {}) | comparison.days
    for heading, figures in periods.items():
        rows = []
        for name, is_duty_type, before, after, is_comparable in figures:
            decimals = int(not is_duty_type and name.endswith(("hours", "cost")))
            both = (Figure.of(value, decimals) for value in (before, after))
            label = f"  {name}" if is_duty_type else columns[name]
            rows.append((label, *both, _signed(after - before, decimals) if is_comparable else ""))
        say("")
        show_table((heading, *names, "Difference"), rows)
    if not all(figure.is_comparable for figures in periods.values() for figure in figures):
        say(words_in("en")["other_units"])
    changed = [(pair, *alone) for pair in comparison.pairs if any(alone := pair.changed())]
    say("" if changed else "\nThe duties are the same.")
    for pair, _, new in changed[:MOST_PAIRS]:
        same = sum(len(plan.schedule.duties) for plan in pair.after) - len(new)
        say(f"{some(pair.lines)} {pair.day_type}: {count(same, 'duty', 'duties')} unchanged.")
        for word, ids in pair.by_fate().items():
            if ids:
                say(f"  {word}: {some(ids, 12)}")
    if len(changed) > MOST_PAIRS:
        say(f"The page has the other {count(len(changed) - MOST_PAIRS, 'schedule')} that differ.")


def explain(
    *,
    out: UserPath = Path("out"),
    line: list[str] | None = None,
    day_type: list[str] | None = None,
    changes: Annotated[list[str] | None, Parameter(name="--try")] = None,
    time_limit: float = 30,
) -> None:
    """Say which rules cost the most, by solving the current schedules again with each one eased.

    Args:
        out: The folder of results, which is not changed. Default: out.
        line: Only this line; repeat for more.
        day_type: Only this day type; repeat for more.
        changes: Weigh this change instead, such as break.length_minutes=45; repeat for more.
        time_limit: Seconds for each search. Default: 30.
    """
    from connectors.inputs.days import days_in_first_week
    from connectors.outputs.comparison.sides import stored_plan
    from connectors.outputs.exports.selection import chosen
    from connectors.store.folder import Store
    from flows.cli.progress import watching
    from flows.explaining import buses, crews, moves

    if not time_limit > 0:
        raise InputError(f"--time-limit is {time_limit:g}, but it should be above 0 seconds.")
    store = Store(out)
    current = {entry.key: entry for entry in store.current_after(store.published_runs()[-1])}
    rows = chosen([vars(entry) for entry in current.values()], line or (), day_type or ())
    rows = list(compress(rows, days_in_first_week([row["dates"] for row in rows])))
    if not (plans := [stored_plan(store, current[row["line"], row["day_type"]]) for row in rows]):
        raise InputError(f"{out} has no current schedule to explain.")
    with watching() as watcher:
        watcher.stage(f"Solving {count(len(plans), 'schedule')} again, once for each change")
        effects = crews.explain(plans, changes or (), time_limit)
        of_buses = [
            e for plan in plans for e in buses.explain_buses(plan, changes or (), time_limit)
        ]
        offers = [o for plan in plans if not changes for o in moves.offers_of(plan, time_limit)]
    if effects or not of_buses:
        _show_effects(effects, "a week" if len(plans) > 1 else "a day", plans[0].rules)
    if of_buses:
        _show_bus_effects(of_buses)
    if offers:
        _show_offers(offers, moves.MINUTES_TRIED)
    if any(plan.figures.get("kept_duties") for plan in plans):
        say("Duties that were kept are solved anew here, before each change and after it.")


def _show_effects(effects: list["Effect"], period: str, rules: Rules) -> None:
    columns = words_in("en")["columns"]
    shown = ["unassigned"] * any(effect.by["unassigned"] for effect in effects)
    shown += ["duties", *("paid_hours", "wage_cost") * (rules.objective == "pay")]
    rows = (
        (
            *(effect.change, effect.keys),
            *(_signed(effect.by[name], int(name.endswith(("hours", "cost")))) for name in shown),
            "proven" if effect.is_proven else "estimate",
        )
        for effect in effects
    )
    show_table((f"Change, in {period}", "Rule", *map(columns.get, shown), ""), rows)
    say("")
    telling = [(effect, outcome) for effect in effects if (outcome := _in_words(effect, rules))]
    for effect, outcome in telling[:MOST_SENTENCES]:
        say(f"{effect.change} would {outcome} {period}{'' if effect.is_proven else ' (estimate)'}.")
    first = "wages" if rules.objective == "pay" else "duties"
    if not telling:
        say(f"None of these changes the {first}.")
    say(
        f"Proven: the {first} are the least possible, before and after. Estimate: the schedules "
        "are legal, but may not be the best. Any blocks stay as they are. Changes do not add up.",
        "dim",
    )
    if any(effect.was_cut_short for effect in effects):
        say("Some searches were cut short, and may miss a saving. Raise --time-limit.", "yellow")


def _show_bus_effects(effects: list["BusEffect"]) -> None:
    columns = {"without_a_bus": "Trips with no bus", "buses": "Buses", "empty_hours": "Empty hours"}
    if any(effect.by.bus_cost for effect in effects):
        columns["bus_cost"] = "Cost of buses"

    def figures(effect: "BusEffect") -> list[Figure]:
        return [_signed(getattr(effect.by, n), int(n.endswith(("hours", "cost")))) for n in columns]

    say("")
    rows = ((e.change, e.line, e.day_type, *figures(e)) for e in effects)
    show_table(("Change, in a day", "Line", "Day type", *columns.values()), rows)
    say("These are estimates: the blocks are built again, and their crews are left out.", "dim")


def _show_offers(offers: list["Offer"], minutes: int) -> None:
    say("")
    for plan, shifts in offers:
        trips = some(f"{shift.trip_id} by {shift.seconds // 60:+}" for shift in shifts)
        first = shifts[0]
        saved = savings(first.buses_saved, first.duties_saved, first.wages_saved)
        also = " more" * (first.group > 1 and first.buses_saved > 0)
        moving = f"moving {count(len(shifts), 'trip')}{also}"
        say(f"{plan.line} {plan.day_type}: {moving} would save {saved}: {trips}.")
    say(f"Those are minutes. To allow such moves, set retime.max_minutes = {minutes}.", "dim")


def _in_words(effect: "Effect", rules: Rules) -> str:
    if trips := round(effect.by["unassigned"]):
        fate = "find a crew" if trips < 0 else "leave no crew"
        return f"{fate} for {count(abs(trips), 'more trip')}"
    if rules.objective == "duties":
        change = round(effect.by["duties"])
        amount: str = count(abs(change), "duty", "duties")
    else:
        change = round(10 * effect.by["wage_cost"])
        unit = "hours' pay" if rules.pay.hourly_rate == 1 else rules.pay.currency or "in wages"
        amount = f"{abs(change) / 10:,.1f} {unit}"
    return f"{'save' if change < 0 else 'cost'} {amount}" if change else ""


def _signed(change: float, decimals: int) -> Figure:
    return Figure(f"{change:+,.{decimals}f}" if round(change, decimals) else "0")
