"""A page of a published folder whose names try to be something other than text."""

import pytest

from tests.builders import (
    CALENDAR,
    STOP_TIMES,
    calls,
    write_feed,
)
from tests.connectors.outputs.folders import FORMULA, SCRIPT, publish


@pytest.fixture
def page(browser, out):
    page, trouble = browser.new_context(offline=True).new_page(), []
    page.on("pageerror", lambda error: trouble.append(error))
    page.on(
        "request", lambda sent: sent.url.startswith(("file:", "data:")) or trouble.append(sent.url)
    )
    page.goto((out / "report/index.html").as_uri())
    yield page
    assert (trouble, page.evaluate("window.hacked")) == ([], None)


@pytest.fixture(scope="session")
def feed(tmp_path_factory):
    """A line with deadheads, a late trip and a Friday of its own; a line with a headway."""
    hours = {"a": 6, "b": 8, "late": 24, "extra": 10, "often": 12}
    return write_feed(
        tmp_path_factory.mktemp("feed") / "feed.zip",
        routes=f"route_id,agency_id,route_short_name,route_type\nr1,x,{FORMULA},3\nr2,x,{SCRIPT},3\n",
        stops=f"stop_id,stop_name,stop_lat,stop_lon\nA,{SCRIPT},-30,-51\nB,[red]O'Hare,-30.05,-51\n",
        calendar=CALENDAR
        + "wk,1,1,1,1,1,0,0,20240304,20240331\nfr,0,0,0,0,1,0,0,20240304,20240331\n",
        trips="route_id,service_id,trip_id\nr1,wk,a\nr1,wk,b\nr1,wk,late\nr1,fr,extra\nr2,wk,often\nr2,wk,long\n",
        stop_times=STOP_TIMES
        + "".join(calls(trip, f"{hour}:10:00", f"{hour}:50:00") for trip, hour in hours.items())
        + calls("long", "5:00:00", "20:00:00"),
        frequencies="trip_id,start_time,end_time,headway_secs\noften,12:00:00,14:00:00,3600\n",
    )


@pytest.fixture(scope="session")
def out(feed):
    (late := feed.with_name("late.csv")).write_text("trip_id,minutes\na,150\n")
    return publish(feed.parent, feed, "--blocks", "build", "--rosters", "--delays", late)
