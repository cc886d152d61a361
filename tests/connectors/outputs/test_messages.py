"""Stored messages come out in Portuguese, and the catalogue keeps up with the source."""

import ast
import calendar
import re
import time
from pathlib import Path

import pytest

from connectors.inputs.gtfs.routes import MODES
from connectors.inputs.reading import ReadOptions
from connectors.inputs.sources import locate, read_sources
from connectors.inputs.tables.trips import _QUALIFIERS
from connectors.outputs.report.messages import FIGURES, PLACEHOLDER, catalogue, translated
from crewsched import Schedule, Timetable, Trip, check
from crewsched.checking.reasons import why_unassigned
from crewsched.model.schedule import MOVING
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import HOUR
from tests.builders import STOP_TIMES, by_hand, calls, rules, timetable, write_feed, write_table

ROOT = Path(__file__).parents[3]
CATALOGUE = catalogue("pt-BR")
ENTRIES = [(kind, *entry) for kind, table in CATALOGUE.items() for entry in table.items()]
NAME = "St. Mary's {line} <count> \\1 1,204.5.\nThe duty has no trip. <b>"


def portuguese(message):
    return translated(message, "pt-BR")


def messages_of(path):
    [reading] = read_sources([locate(str(path), path.parent)], ReadOptions())
    found = [note.message for note in reading.notes] + [reason for _, reason in reading.rejected]
    assert [own for own in found if portuguese(own) == own] == []
    return [portuguese(own) for own in found]


def test_notes_on_a_table(tmp_path):
    twins = [f"1,trip {n},06:00,06:40,Work,Monday" for n in range(8)]
    others = ["1,x,07:00,07:00,Work,Monday", "01,y,01:00,01:30,MONDAY,St. {a}"]
    assert {
        "the rows.csv, linha 10: a viagem não tem duração: começa e termina às 07:00.",
        "the rows.csv: por falta de coluna, adotou-se dia útil como tipo de dia.",
        "Foram lidos os terminais 'MONDAY' como 'Monday'.",
        "Foram mantidas separadas as linhas '01' e '1'. Se forem a mesma, use uma só grafia.",
        "Há 7 viagens duplicadas, com a mesma linha, horários e paradas de outra: trip 1, trip 2, "
        "trip 3, trip 4, trip 5 e mais 2. Cada uma é mantida e recebe tripulação; --drop-twins as "
        "descarta.",
    } <= set(messages_of(write_table(tmp_path / "the rows.csv", *twins, *others)))


def test_notes_on_a_feed(tmp_path):
    feed = write_feed(
        tmp_path / "feed.zip",
        routes="route_id,agency_id,route_short_name,route_type\nr1,x,1,3\nr2,x,2,0\n",
        trips="route_id,service_id,trip_id\nr1,wk,out\nr1,wk,back\nr1,wk,bare\nr2,wk,tram\n",
        stop_times=STOP_TIMES
        + calls("out", "06:00:00", "06:00:10")
        + calls("back", "noon", "07:40:00")
        + calls("stray", "08:00:00", "08:40:00"),
    )
    assert {
        "O plano deixa de fora 1 viagem de VLT. Acrescente --modes all para escalar todos os "
        "modos.",
        "stop_times.txt, linha 4: 'noon' não é um horário como 05:30:00.",
        "A viagem não tem horários em stop_times.txt.",
        "Estas viagens duram menos de um minuto: out (0,17 min). Confira as unidades.",
    } <= set(messages_of(feed))


def test_breaches():
    table = timetable("06:00 07:00 A B", "06:55 08:10 B A", "09:00 15:00 C B", "16:00 17:00 B A")
    agreement = rules(duty={"max_duties": 1, "max_driving_minutes": 100, "latest_start": "05:00"})
    found = check(by_hand(table, agreement, "t1 t2 t3", "t3"), table, agreement)
    assert [own.message for own in found if portuguese(own.message) == own.message] == []
    assert {
        "A viagem t3 está no serviço d1 e no serviço d2.",
        "A viagem t4 não está em nenhum serviço.",
        "A viagem t2 começa 5 min antes do fim da t1.",
        "Não há como ir de A a C entre as viagens t2 e t3.",
        "O tempo de condução é de 360 min; o máximo é 100 min.",
        "Há 2 serviços; o máximo é 1.",
    } <= {portuguese(own.message) for own in found}


@pytest.mark.parametrize(
    ("duty", "ending"),
    [
        (
            {"max_driving_minutes": 60},
            "o máximo é 60 min. Aumente duty.max_driving_minutes, ou faça a rendição no meio da "
            "viagem, com vehicle.mid_trip_reliefs e relief_points.",
        ),
        ({"min_spread_minutes": 300}, "entre terminais ou reduza duty.min_spread_minutes."),
        ({"latest_start": "04:00"}, "entre terminais ou ajuste duty.latest_start."),
        ({}, "O tempo da busca acabou antes de encaixá-la. Aumente o limite de tempo."),
    ],
)
def test_reasons_for_no_crew(duty, ending):
    vehicles = VehicleSchedule(
        Timetable([Trip(NAME, 6 * HOUR, 8 * HOUR, "A", "B")]), rules(duty=duty)
    )
    [task] = vehicles.tasks_of(NAME)
    assert portuguese(why_unassigned(task, Schedule(()), vehicles, "any blocks")).endswith(ending)


def test_english_is_left_alone():
    assert translated("The duty has no trip.", "en") == "The duty has no trip."


@pytest.mark.parametrize(
    "message",
    [
        "",
        "Nobody wrote this.",
        "The duty has no trip. Nor has it this sentence.",
        "The nap is 5 min; the most is 3 min.",
        "There is no travel time between Park and Ride and Centro.",
    ],
)
def test_what_is_unknown_or_has_two_readings_stays_whole(message):
    assert portuguese(message) == message


def test_long_messages_and_many_are_quick():
    began = time.process_time()
    knot = "There is no way from " + "a to b between trips c and " * 2000 + "d."
    assert portuguese(knot) == knot
    for number in range(2000):
        assert portuguese(f"It is a twin of trip {number} on line 1.").startswith("É duplicata")
    assert time.process_time() - began < 3


def placeholders(template):
    return sorted((name, bool(separator)) for name, separator in PLACEHOLDER.findall(template))


def kind_of(name):
    return name.strip("<0123456789") if name.startswith("<") else None


def test_placeholders_agree():
    for _, english, translation in ENTRIES:
        assert placeholders(english) == placeholders(translation), english
        assert len(set(placeholders(english))) == len(placeholders(english)), english
        assert not re.search("[{}<>]", PLACEHOLDER.sub("", english + translation)), english
    used = {kind_of(name) for _, english, _ in ENTRIES for name, _ in placeholders(english)}
    assert used == {*CATALOGUE, *FIGURES, None} - {"message"}


def examples(kind):
    """Pairs of English and Portuguese, which between them use every entry under this kind."""
    if kind not in CATALOGUE:
        return [{"number": ("1,204.5", "1.204,5"), "time": ("25:10",) * 2, None: (NAME,) * 2}[kind]]
    pairs = []
    for entry in CATALOGUE[kind].items():
        choices = {name: examples(kind_of(name)) for name, _ in placeholders(entry[0])}
        for turn in range(max(map(len, choices.values()), default=1)):
            chosen = {name: own[turn % len(own)] for name, own in choices.items()}
            pairs.append((filled(entry[0], chosen, 0), filled(entry[1], chosen, 1)))
    return pairs


def filled(template, chosen, side):
    def items(found):
        return (found[2] or "").join([chosen[found[1]][side]] * (2 if found[2] else 1))

    return PLACEHOLDER.sub(items, template)


def test_every_entry_is_reached_and_keeps_names_intact():
    for english, expected in examples("message"):
        assert portuguese(english) == expected


# The guard against drift. Messages are put together from pieces, so the pieces are compared.

SOURCES = [
    "connectors/inputs",
    "flows/steps/plan",
    "flows/auditing",
    "crewsched/checking",
    "crewsched/decoding.py",
    "crewsched/errors.py",
    "crewsched/keeping.py",
    "crewsched/leftovers.py",
    "crewsched/text.py",
    "crewsched/vehicles",
    "crewsched/network",
]
SPEAKS = re.compile(r"\.(warn|inform|rejected)\b|\b(Finding|Findings|Breach|Unassigned)\b")
HELPERS = {
    *("guess_warning", "fault", "_workbook_sheets", "_every_trip", "some", "suggest", "minutes"),
    *("excesses", "why_no_bus", "_why_not_alone", "why_unassigned", "_relieve", "name"),
    "_part",
}
"""Functions that word a part of a message for another."""
SILENT = {"read_timetable", "refusal"}
"""Functions whose words never reach the warehouse."""
EXEMPT = {
    *(": line ", " stands for ", "in the week of "),
    *("Row ", " has that id too. Give each trip its own."),
    " Head the column that has them block_id.",
    *("trip_id stop_id stop_sequence", "route_id service_id"),
    "trip_id origin destination line block_id service_id passings km trip_headsign",
    "s at ",
}
"""Pieces of refusals, which lie beside the messages; names of columns; the end of a verb."""
COMPUTED = {
    "mode": [*MODES],
    "move": [kind.replace("_", "-") for kind in MOVING],
    "qualifier": [*_QUALIFIERS],
    "weekday": [*calendar.day_name],
    "day_type": ["weekday", *map(str.lower, calendar.day_name)],
}
"""By table, the words that the source takes from data."""


def is_unspoken(node):
    """Docstrings, refusals, and calls that take the names of columns."""
    if isinstance(node, ast.Call):
        return bool(
            re.search(r"(InputError|refuse\w*|limits\.\w+|\.read)$", ast.unparse(node.func))
        )
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    return is_docstring or isinstance(node, ast.Raise)


def literals(node):
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        mend = re.fullmatch(r"([a-z]+ )[a-z_]+\.[a-z_]*", node.value)  # its key is a placeholder
        yield from [mend[1]] if mend else re.split(r"\{[\w!]*\}", node.value)
    elif not is_unspoken(node):
        match node:
            case ast.Call(ast.Name("count" | "at_most" | "at_least"), [_, ast.Constant(noun), *_]):
                yield f"{noun} "  # the space tells a word of prose from a code
        for field, value in ast.iter_fields(node):
            for child in value if isinstance(value, list) else [value]:
                if isinstance(child, ast.AST) and field != "format_spec":
                    yield from literals(child)


@pytest.fixture(scope="module")
def pieces():
    """The literal text of all that words messages, with the file of each."""
    found = {}
    for path in (own for name in SOURCES for own in [ROOT / name, *(ROOT / name).rglob("*.py")]):
        if path.is_dir():
            continue
        text = path.read_text("utf-8")
        tree, lines = ast.parse(text), text.split("\n")
        parts = [
            own
            for own in tree.body
            if isinstance(own, ast.Assign | ast.AnnAssign) and "checking" in path.parts
        ]
        for own in (own for own in ast.walk(tree) if isinstance(own, ast.FunctionDef)):
            speaks = SPEAKS.search("\n".join(lines[own.lineno - 1 : own.end_lineno]))
            parts += [own] * bool(own.name in HELPERS or (speaks and own.name not in SILENT))
        found |= {own: str(path.relative_to(ROOT)) for part in parts for own in literals(part)}
    return found


def words_of(english):
    """Its runs of our own words, among which are the separators of its lists."""
    parts = PLACEHOLDER.split(english)
    return list(filter(None, parts[::3] + parts[2::3]))


def places(piece, text):
    """Where it stands as whole words. A noun may be plural."""
    piece = piece.strip()
    edge = r"(?<![^\W_])" * piece[:1].isalnum() + re.escape(piece)
    return list(re.finditer(edge + r"s?(?![^\W_])" * piece[-1:].isalnum(), text))


def test_the_catalogue_has_all_that_the_source_says(pieces):
    known = "\0".join(run for _, english, _ in ENTRIES for run in words_of(english))
    prose = {own for own in pieces if " " in own and re.search("[a-z]{2}", own)}
    lacking = {own: pieces[own] for own in prose if not places(own, known)}
    new = {own: lacking[own] for own in lacking.keys() - EXEMPT}
    assert not new, f"Put these in pt-BR.messages.toml, or in EXEMPT if they are no message: {new}"
    assert EXEMPT - lacking.keys() == set()


@pytest.mark.parametrize("kind", COMPUTED)
def test_the_catalogue_has_the_words_that_come_from_data(kind):
    assert {own for own in CATALOGUE[kind] if not placeholders(own)} == set(COMPUTED[kind])


def test_the_source_says_all_that_the_catalogue_has(pieces):
    said = [*pieces, "Raise", "Lower", *(word for words in COMPUTED.values() for word in words)]
    stale = {}
    for _, english, _ in ENTRIES:
        for run in words_of(english):
            left = list(run)
            for piece in (own for own in said if own.strip() and own.strip() in run):
                for found in places(piece, run):
                    left[found.start() : found.end()] = " " * len(found[0])
            if re.search("[A-Za-z]", "".join(left)):
                stale[english] = "".join(left).split()
    assert not stale, f"The source no longer has these words of pt-BR.messages.toml: {stale}"
