"""The editor as a scheduler meets it: the real command, in Chromium."""

import re
import shutil
import socket
import tomllib
from pathlib import Path

import httpx
import pytest
from playwright.sync_api import expect

from tests.builders import query, start_command
from tests.connectors.outputs.folders import SCRIPT, publish
from tests.processes import PATIENCE_S

LANGUAGES = Path(__file__).parents[3] / "flows/editor/languages"
expect.set_options(timeout=100 * PATIENCE_S)


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    """Trips of an hour, on two buses and in three duties."""
    folder = tmp_path_factory.mktemp("plan")
    times = {"x": "06:00 07:10 08:20 10:00 11:10", "y": "06:05 07:15"}
    (folder / "t.csv").write_text(
        "line,trip_id,start,end,origin,destination,block\n"
        + "".join(
            f"1,at{at},{at},{int(at[:2]) + 1}{at[2:]},{SCRIPT},{SCRIPT},{block}\n"
            for block, starts in times.items()
            for at in starts.split()
        )
    )
    (folder / "rules.toml").write_text(
        'objective = "pay"\npay = { guaranteed_minutes = 0, per_duty = 1.0 }\n'
        "[duty]\nmax_spread_minutes = 240\nsign_on_minutes = 0\nsign_off_minutes = 0"
    )
    duties = {"D01": "06:00 07:10 08:20", "D02": "06:05 07:15", "D03": "10:00 11:10"}
    rows = (f"{name},at{at}\n" for name, starts in duties.items() for at in starts.split())
    (folder / "keep.csv").write_text("duty_id,trip_id\n" + "".join(rows))
    options = ("--blocks", "feed", "--rules", folder / "rules.toml", "--keep", folder / "keep.csv")
    return publish(folder, folder / "t.csv", *options)


def start(out):
    server = start_command("edit", "--out", out, "--port", 0, "--no-browser")
    return server, server.stdout.readline().split()[-1]


@pytest.fixture(scope="module")
def shared(plan):
    """For the tests that publish nothing."""
    shutil.copytree(plan, out := plan.with_name("shared"))
    return out, start(out)[1]


def opened(browser, address, trouble):
    page = browser.new_page(viewport={"width": 1400, "height": 900})
    page.set_default_timeout(100 * PATIENCE_S)
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda sent: sent.url.startswith("http://127.0.0.1") or trouble.append(sent))
    page.goto(address)
    page.wait_for_selector("#chart .row")
    return page


@pytest.fixture
def trouble():
    yield (found := [])
    assert found == []


@pytest.fixture
def page(browser, shared, trouble):
    page = opened(browser, shared[1], trouble)
    if page.is_enabled("#discard"):
        page.click("#discard")
        expect(page.locator("#discard")).to_be_disabled()
    page.focus("#chart")
    yield page
    assert page.evaluate("window.hacked") is None
    page.close()


def trip(page, at, where="#chart"):
    return page.locator(f'{where} rect[data-tip*="at{at}"]')


def holds(page, row, *starts):
    expect(page.locator(f'#chart .row[data-id="{row}"] rect.trip')).to_have_count(len(starts))
    for at in starts:
        expect(trip(page, at, f'#chart .row[data-id="{row}"]')).to_have_count(1)


def drag(page, source, target):
    source.hover()
    page.mouse.down()
    box = target.bounding_box()
    page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
    page.mouse.up()


def row(page, name, where="#chart"):
    return page.locator(f'{where} .row[data-id="{name}"]')


def press(page, keys):
    for key in keys.split():
        page.keyboard.press(key)


def test_a_piece_is_cut_priced_and_dragged_with_the_mouse(page):
    trip(page, "06:00").click()
    expect(page.locator("#about")).to_contain_text(f"06:00–09:20{SCRIPT}")
    page.locator('#chart .cut[data-cut="2"]').click()
    expect(page.locator("#about h3")).to_have_text("D01 · 08:20–09:20")
    expect(row(page, "D02")).to_have_class(re.compile(r"\blit"))
    # D01 ends 70 minutes earlier, and D02 65 minutes later.
    expect(page.locator("#offers .row").first).to_have_text(re.compile("D02.*−0.08 h"))
    drag(page, trip(page, "08:20"), row(page, "D02"))
    holds(page, "D02", "06:05", "07:15", "08:20")
    expect(page.locator('[data-figure="wage_cost"]')).to_contain_text("−0.08 h")
    expect(page.locator("#figures .verdict")).to_contain_text("Legal")
    page.click("#undo")
    holds(page, "D01", "06:00", "07:10", "08:20")


def test_an_illegal_move_is_marked_cannot_be_published_and_is_mended(page):
    drag(page, trip(page, "10:00"), row(page, "D02"))
    expect(page.locator("#breaches")).to_contain_text("D02 The spread is")
    expect(row(page, "D02").locator(".flag")).to_be_visible()
    expect(page.locator("#publish")).to_be_disabled()
    page.select_option("#only", "illegal")
    expect(page.locator("#chart .row")).to_have_count(1)
    page.click("#mend")
    expect(page.locator("#status")).to_contain_text("Changed: ")
    expect(page.locator("#figures .verdict")).to_contain_text("Legal")


def test_the_keyboard_alone_moves_pins_dissolves_and_solves(page):
    press(page, "ArrowDown [ [ Enter")
    expect(page.locator("#offers .target")).to_contain_text("D02")
    press(page, "Enter")
    holds(page, "D02", "06:05", "07:15", "08:20")
    press(page, "m D 0 3 Enter")
    holds(page, "D03", "08:20", "10:00", "11:10")
    press(page, "p")
    expect(row(page, "D03").locator("button")).to_have_attribute("aria-pressed", "true")
    press(page, "Home d")
    expect(page.locator("#tray rect.uncrewed")).to_have_count(2)
    page.locator("#solve").press("Enter")
    expect(page.locator("#tray rect.uncrewed")).to_have_count(0)
    holds(page, "D03", "08:20", "10:00", "11:10")
    press(page, "Control+z " * 5)
    expect(page.locator("#figures .verdict")).to_contain_text("As published")
    press(page, "Control+y")
    holds(page, "D02", "06:05", "07:15", "08:20")


def test_trips_move_between_buses_and_the_chart_zooms_and_filters(page):
    page.click("#show_buses")
    width = trip(page, "10:00").bounding_box()["width"]
    trip(page, "10:00").click()
    trip(page, "11:10").click(modifiers=["Shift"])
    row(page, "y", "#offers").click()
    holds(page, "y", "06:05", "07:15", "10:00", "11:10")
    expect(page.locator('[data-figure="wage_cost"]')).to_contain_text("bound was")
    page.click("#zoom_in")
    assert trip(page, "10:00").bounding_box()["width"] > 1.4 * width
    page.fill("#filter", "x")
    expect(page.locator("#chart .row")).to_have_count(1)


def test_a_second_tab_follows_the_first(browser, shared, page, trouble):
    other = opened(browser, shared[1], trouble)
    drag(page, trip(page, "10:00"), page.locator("#tray"))
    expect(other.locator("#tray rect.uncrewed")).to_have_count(2)
    other.close()


def test_a_draft_outlives_a_killed_server_and_is_published_in_portuguese(
    browser, plan, tmp_path, trouble
):
    shutil.copytree(plan, out := tmp_path / "out")
    server, address = start(out)
    page = opened(browser, address, trouble)
    press(page, "ArrowDown [ n")
    holds(page, "D04", "07:10", "08:20")
    page.reload()
    holds(page, "D04", "07:10", "08:20")
    server.kill()
    expect(page.locator("#status")).to_contain_text("server has stopped")
    (out / "language.txt").write_text("pt-BR")
    page = opened(browser, start(out)[1], trouble)
    expect(page.locator("#undo")).to_have_attribute("title", re.compile("Criar um serviço"))
    page.click("#publish")
    expect(page.locator("#changes tbody tr")).to_have_text([re.compile("^D01"), re.compile("^D04")])
    page.click("#confirm")
    expect(page.locator("#status")).to_contain_text("Publicada.")
    expect(page.locator("#figures .verdict")).to_contain_text("Como publicada")
    assert query(out, "SELECT duties, stop_reason FROM kpis") == [(4, "edited")]


def test_only_its_own_page_is_answered(shared):
    address, body = shared[1], {"action": "state"}
    bare, origin = address.partition("?")[0], address.partition("/?")[0]
    with httpx.Client(trust_env=False, timeout=PATIENCE_S) as client:
        assert client.post(address, json=body, headers={"Origin": origin}).status_code == 200
        refused = [
            client.get(bare),
            client.post(bare, json=body),
            client.post(f"{bare}?token=é", json=body),
            client.post(address, json=body, headers={"Origin": "http://other.example"}),
            client.post(address, json=body, headers={"Origin": "null"}),
            client.get(address, headers={"Host": "other.example"}),
        ]
        assert [response.status_code for response in refused] == [403] * 6
        assert client.post(address, content=b"{").status_code == 400
        revision = client.post(address, json=body).json()["revision"]
        for wrong in ({"work": [99]}, {"work": []}, {"work": [0], "to": "nobody"}):
            asked = {"action": "hand_over", "revision": revision} | wrong
            assert "refusal" in client.post(address, json=asked).json()


def test_what_cannot_be_served_gets_one_message(shared, plan, cli):
    assert "holds no results" in cli("edit", "--no-browser")[1]
    assert "open in another editor" in cli("edit", "--out", shared[0], "--no-browser")[1]
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert (
            "Choose another --port"
            in cli("edit", "--out", plan, "--port", taken.getsockname()[1])[1]
        )


def test_both_languages_have_the_same_words():
    def shape(words):
        if isinstance(words, str):
            return sorted(re.findall(r"{\w+}", words))
        return {
            key: shape(one)
            for key, one in (words.items() if isinstance(words, dict) else enumerate(words))
        }

    english, portuguese = (tomllib.loads(path.read_text()) for path in sorted(LANGUAGES.iterdir()))
    assert shape(english) == shape(portuguese)
