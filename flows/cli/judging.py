"""The commands about rules, and about duties that someone else made."""

import json
import sys
from contextlib import redirect_stdout
from pathlib import Path
from typing import Annotated, Any

from cyclopts import Parameter

from connectors.outputs.report.words import Language, language_of, words_in
from connectors.outputs.rules_file import CAUTION, preset_remarks, rules_as_toml
from crewsched import InputError, load_rules
from crewsched.errors import some
from crewsched.model.schedule import BlockMode
from crewsched.rules import PRESETS
from crewsched.text import count
from flows.cli.options import Problem
from flows.cli.paths import UserPath
from flows.cli.terminal import Exit, Figure, as_file, say, show_table

COMPARED = {
    "Duties": "duties",
    "Trips without a crew": "unassigned",
    "Buses": "vehicles",
    "Cost": "cost",
    "Driving minutes": "driving_minutes",
    "Deadhead minutes": "deadhead_minutes",
    "Idle minutes": "idle_minutes",
    "Paid hours": "paid_hours",
    "Overtime hours": "overtime_hours",
    "Wage cost": "wage_cost",
    "Travel minutes": "travel_minutes",
    "Changes of bus": "bus_changes",
    "Paid / driving": "paid_to_driving",
}
OF_BLOCKS = ("travel_minutes", "bus_changes")


def check(
    source: str,
    duties: UserPath | None = None,
    /,
    *,
    problem: Problem | None = None,
    blocks: BlockMode | None = None,
    no_solve: bool = False,
    as_json: Annotated[bool, Parameter(name="--json")] = False,
    to: UserPath | None = None,
    lang: Language | None = None,
) -> Exit:
    """Judge your own duties by the rules, beside our best schedule. Nothing is published.

    Args:
        source: A GTFS zip, folder or URL, or an operator's table. Leave it out if --config has it.
        duties: A table of duty id and trip id, such as our own export, or TODS run events.
        blocks: With any but free, the buses and reliefs are judged too. Default: free.
        no_solve: Only judge, and make no schedule of ours.
        as_json: Print the breaches and both sides' figures as JSON.
        to: Also draw both sides on this HTML page, with each breach marked.
        lang: Of that page. Default: that of the config file, or of its folder's report.
    """
    from connectors.outputs.comparison.differences import compare
    from connectors.outputs.comparison.page import write_comparison
    from flows.auditing import totals
    from flows.auditing.audit import audit
    from flows.cli.progress import watching
    from flows.cli.summary import show_notes

    with watching() as watcher:
        sources, duties = ([source], duties) if duties else ([], Path(source).expanduser())
        settings = (problem or Problem()).settings(sources, blocks=blocks, rosters=False)
        if not settings.sources:
            raise InputError("Name the source and then the duties: crewsched check SOURCE DUTIES.")
        readings, verdicts = audit(settings, duties, watcher, beside_ours=not no_solve)
    with redirect_stdout(sys.stderr if as_json else sys.stdout):
        for reading in readings:
            show_notes(reading)
    breaches = totals.breaches(verdicts)
    yours, ours = totals.yours(verdicts, settings), totals.ours(verdicts, settings)
    if as_json:
        print(json.dumps({"breaches": breaches, "yours": yours, "ours": ours}, indent=2))
    else:
        checked = (f"{verdict.day.line} {verdict.day.day_type}" for verdict in verdicts)
        say(f"Checked {some(checked, 8)}.\n")
        _show(breaches, yours, ours)
    if to:
        words = words_in(lang := lang or settings.chosen_lang or language_of(Path(settings.out)))
        sides = totals.sides(verdicts, (words["yours"], words["ours"]), settings.blocks)
        page = write_comparison(compare(*sides), to, lang, is_check=True)
        if not as_json:
            say(f"Page: {page}")
    return Exit.INCOMPLETE if breaches else Exit.DONE


def _show(
    breaches: list[dict[str, Any]], yours: dict[str, Any], ours: dict[str, Any] | None
) -> None:
    if breaches:
        listed = (
            (
                *(breach["line"], breach["day_type"], breach["duty_id"] or breach["trip_id"]),
                *(breach["rule"], _size(breach["size"]), breach["message"]),
            )
            for breach in breaches
        )
        show_table(("Line", "Day type", "Duty or trip", "Breach", "Size", "Detail"), listed)
        say("")

    def row(label: str, name: str) -> list[object]:
        decimals = 2 if name == "paid_to_driving" else int(name.endswith(("hours", "cost")))
        figures = [yours[name], *([ours[name], ours.get(f"{name}_lower_bound")] if ours else ())]
        return [label, *(Figure.of(figure, decimals) for figure in figures)]

    unused = OF_BLOCKS if yours["blocks"] == "free" else ()
    rows = (row(label, name) for label, name in COMPARED.items() if name not in unused)
    show_table(("", "Yours", *(("Ours", "Bound") if ours else ())), rows)
    if breaches:
        say(f"\n{count(len(breaches), 'breach', 'breaches')} of the rules.", "red")
    else:
        say("\nNo breaches: every duty is legal, and every trip is in exactly one.", "green")


def _size(size: float) -> Figure:
    return Figure(f"{round(size, 2):g}")


def rules(preset: str | None = None, /) -> None:
    """List the presets, or print one as a commented file to edit.

    Args:
        preset: A preset, or a rules file of your own to check and print in full.
    """
    if preset is None:
        show_table(("Preset", "What it is"), ((name, preset_remarks(name)[0]) for name in PRESETS))
        say(f"\n{CAUTION} To edit one: crewsched rules clt > my-rules.toml")
    else:
        remarks = preset_remarks(preset) if preset in PRESETS else []
        as_file().write(rules_as_toml(load_rules(preset), remarks))
