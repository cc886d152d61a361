"""Messages come out in Portuguese, and the catalogue keeps up with the source."""

import ast
import pickle
import re
from pathlib import Path
from string import Formatter

import pytest

from connectors.inputs.reading import ReadOptions
from connectors.inputs.sources import locate, read_sources
from connectors.outputs.report.messages import catalogue, translated
from connectors.store.tables import read_records
from connectors.store.wording import stored_message, wording_of
from crewsched import Place, Schedule, Timetable, Trip, check
from crewsched.checking.reasons import why_unassigned
from crewsched.messages import Message
from crewsched.network.vehicle_schedule import VehicleSchedule
from crewsched.text import HOUR, count
from flows.cli import main
from tests.builders import STOP_TIMES, by_hand, calls, rules, timetable, write_feed, write_table

ROOT = Path(__file__).parents[3]
CATALOGUE = catalogue("pt-BR")
NAME = "St. Mary's {line} {0} %s \\1 1,204.5 <b> Monday"


@pytest.fixture(scope="module")
def made():
    """Each `Message(code, ...)` and `partial(Message, code)` in the source: its code and call."""
    found = []
    for package in ("crewsched", "connectors", "flows"):
        for path in (ROOT / package).rglob("*.py"):
            for node in ast.walk(ast.parse(path.read_text("utf-8"))):
                match node:
                    case ast.Call(ast.Name("Message"), [code]) | ast.Call(
                        ast.Name("partial"), [ast.Name("Message"), code]
                    ):
                        if isinstance(code, ast.Constant):
                            found.append((code.value, node))
                        else:
                            assert path.name in ("messages.py", "text.py"), ast.unparse(node)
    return found


def test_the_catalogue_has_the_codes_of_the_source_and_no_others(made):
    codes = {code for code, _ in made}
    for node in (node for _, call in made for node in ast.walk(call)):
        match node:
            case ast.Call(ast.Name("count"), [_, *nouns]):
                codes |= {count(n, *map(ast.literal_eval, nouns)).code for n in (1, 2)}
    assert codes - CATALOGUE.keys() == set(), "Put these in pt-BR.messages.toml."
    assert CATALOGUE.keys() - codes == set(), "Take these out of pt-BR.messages.toml."


def fields(template):
    return {part[1:] for part in Formatter().parse(template) if part[1] is not None}


def test_a_translation_has_the_fields_of_its_code():
    assert [code for code, words in CATALOGUE.items() if fields(code) != fields(words)] == []


def test_no_argument_hides_our_words_in_an_f_string(made):
    for _, call in made:
        for text in (node for node in ast.walk(call) if isinstance(node, ast.JoinedStr)):
            words = "".join(part.value for part in text.values if isinstance(part, ast.Constant))
            assert not re.search("[A-Za-z]{2}", words), ast.unparse(call)


def portuguese(message):
    """After the ways that a message takes: from a solver's process, and into the store."""
    sent = pickle.loads(pickle.dumps(message))
    stored = stored_message(str(sent), wording_of(sent))
    assert isinstance(stored, Message)
    assert translated(stored, "en") == message
    return translated(stored, "pt-BR")


def messages_of(path):
    [reading] = read_sources([locate(str(path), path.parent)], ReadOptions())
    found = [note.message for note in reading.notes] + [reason for _, reason in reading.rejected]
    return set(map(portuguese, found))


def test_notes_on_a_table(tmp_path):
    twins = [f"1,trip {n},06:00,06:40,Work,Monday" for n in range(8)]
    others = ["1,x,07:00,07:00,Work,Monday", "01,y,01:00,01:30,MONDAY,St. {a}"]
    assert {
        "the {rows}.csv, linha 10: a viagem não tem duração: começa e termina às 07:00.",
        "the {rows}.csv: por falta de coluna, adotou-se dia útil como tipo de dia.",
        "Foram lidos os terminais 'MONDAY' como 'Monday'.",
        "Foram mantidas separadas as linhas '01' e '1'. Se forem a mesma, use uma só grafia.",
        "Há 7 viagens duplicadas, com a mesma linha, horários e paradas de outra: trip 1, trip 2, "
        "trip 3, trip 4, trip 5 e mais 2. Cada uma é mantida e recebe tripulação; --drop-twins as "
        "descarta.",
    } <= messages_of(write_table(tmp_path / "the {rows}.csv", *twins, *others))


@pytest.mark.parametrize("frequencies", ["", "out,06:00:00,07:00:00,1800\n"])
def test_notes_and_rejections_of_a_feed(tmp_path, frequencies):
    feed = write_feed(
        tmp_path / "feed.zip",
        routes="route_id,agency_id,route_short_name,route_type\nr1,x,1,3\nr2,x,2,0\n",
        trips="route_id,service_id,trip_id\nr1,wk,out\nr1,wk,back\nr1,wk,bare\nr2,wk,tram\n"
        "r1,never,lost\nr1,wk,flex\n",
        stop_times=STOP_TIMES.replace("\n", ",start_pickup_drop_off_window\n")
        + calls("out", "06:00:00", "06:40:00")
        + calls("back", "noon", "07:40:00")
        + calls("stray", "08:00:00", "08:40:00")
        + calls("lost", "08:00:00", "08:40:00")
        + calls("flex", "", "").replace("\n", ",08:00:00\n"),
        frequencies="trip_id,start_time,end_time,headway_secs\n" + frequencies,
    )
    assert {
        "O plano deixa de fora 1 viagem de VLT. Acrescente --modes all para escalar todos os "
        "modos.",
        "stop_times.txt, linha 4: 'noon' não é um horário como 05:30:00.",
        "trips.txt, linha 6: o service_id 'never' não está em nenhum calendário.",
        "A viagem não tem horários em stop_times.txt.",
        "A viagem é sob demanda, sem horários ou paradas fixos, por isso não é escalada.",
    } <= messages_of(feed)


def test_breaches_name_stops_and_times_and_keep_the_id():
    trips = "06:00 07:00 A B", "06:55 08:10 B A", "09:00 15:00 C B", "16:00 17:00 B A"
    table = timetable(*trips, places=[Place("A", "Centro"), Place("B", NAME)])
    agreement = rules(duty={"max_duties": 1, "max_driving_minutes": 100, "latest_start": "05:00"})
    found = check(by_hand(table, agreement, "t1 t2 t3", "t3"), table, agreement)
    assert {
        ("t3", "A viagem das 09:00 de C está no serviço d1 e no serviço d2."),
        ("t4", f"A viagem das 16:00 de {NAME} não está em nenhum serviço."),
        (
            "t2",
            f"A viagem das 06:55 de {NAME} começa 5 min antes do fim da viagem das 06:00 de "
            "Centro.",
        ),
        ("t3", "Não há como ir de Centro a C entre 08:10 e 09:00."),
        (None, "O tempo de condução é de 360 min; o máximo é 100 min."),
        (None, "Há 2 serviços; o máximo é 1."),
    } <= {(breach.trip_id, portuguese(breach.message)) for breach in found}


def test_two_stops_of_one_name_are_told_apart():
    places = [Place("B", "Centro"), Place("C", "Centro")]
    table = timetable("06:00 07:00 A B", "07:10 08:00 C A", places=places)
    [breach] = check(by_hand(table, rules(), "t1 t2"), table, rules())
    assert breach.message.startswith("There is no way from Centro (B) to Centro (C) between 07:00")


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
    table = Timetable([Trip(NAME, 6 * HOUR, 8 * HOUR, "A", "B")])
    vehicles = VehicleSchedule(table, rules(duty=duty))
    [task] = vehicles.tasks_of(NAME)
    assert portuguese(why_unassigned(task, Schedule(()), vehicles, "any blocks")).endswith(ending)


def test_a_run_stores_the_wording_of_all_that_it_says(tmp_path):
    """Line 1 has a trip of no length and one too long. Line 2 cannot fill two duties."""
    rows = "1,a,06:00,07:00,A,B", "1,b,09:00,10:00,B,A", "1,long,05:00,20:00,A,B"
    table = write_table(tmp_path / "t.csv", *rows, "1,x,07:00,07:00,A,B", "2,y,06:00,07:00,A,B")
    (tmp_path / "rules.toml").write_text('[[duty_type]]\nname = "early"\nmin_count = 2\n')
    options = "--rules", tmp_path / "rules.toml", "--out", tmp_path / "out", "--direct"
    main(["run", *map(str, (table, *options))])
    for name, column, beginning in (
        ("notes", "message", "As regras não têm [[depot]]"),
        ("rejected", "reason", "t.csv, linha 5: a viagem não tem duração"),
        ("unassigned", "reason", "Longa demais para qualquer serviço"),
        ("failures", "error", "Erro nos dados de entrada: Nenhuma escala destas viagens"),
    ):
        stored = [row for path in tmp_path.rglob(f"{name}.parquet") for row in read_records(path)]
        said = [portuguese(stored_message(row[column], row["wording"])) for row in stored]
        assert any(words.startswith(beginning) for words in said), said


def test_a_row_of_an_earlier_release_keeps_its_english():
    english = "The duty has no trip."
    assert english in CATALOGUE
    assert translated(stored_message(english, None), "pt-BR") == english
