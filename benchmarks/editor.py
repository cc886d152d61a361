"""How quick the editor is, as Chromium sees it. OUT is a folder of results, which is left as it is.

python -m benchmarks.editor OUT
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
from collections import defaultdict
from pathlib import Path
from random import Random

import cyclopts
from playwright.sync_api import Page, sync_playwright

from benchmarks.tools import show

_TIMED = """async ([key, isDone]) => {
  const [began, revision] = [performance.now(), draft.revision];
  const done = new Function("revision", `return ${isDone}`);
  const press = new KeyboardEvent("keydown", { key, bubbles: true, ctrlKey: key === "z" });
  document.activeElement.dispatchEvent(press);
  while (!done(revision)) await new Promise((later) => setTimeout(later));
  await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
  return performance.now() - began;
}"""
_LISTED = "document.getElementById('offers').dataset.state === 'listed'"
_JUDGED = "draft.revision !== revision"


def editor(out: Path, pieces: int = 40, chromium: str = "chromium") -> None:
    """Each time runs from a key's press until the page is painted with the answer."""
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        copy = shutil.copytree(out, Path(scratch) / "out", ignore=shutil.ignore_patterns("edits"))
        command = [sys.executable, "-m", "flows", "edit", "--out", str(copy), "--no-browser"]
        browser = playwright.chromium.launch(executable_path=shutil.which(chromium))
        page = browser.new_page(viewport={"width": 1600, "height": 1000}, bypass_csp=True)
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                assert server.stdout
                times = _use(page, server.stdout.readline().split()[-1], pieces)
            finally:
                server.terminate()
    rows = (
        (step, len(taken), round(statistics.median(taken)), round(max(taken)))
        for step, taken in times.items()
    )
    show("Step|Times|Median (ms)|Slowest (ms)", rows)


def _use(page: Page, address: str, pieces: int) -> dict[str, list[float]]:
    times, rng = defaultdict[str, list[float]](list), Random(0)

    def timed(step: str, key: str, is_done: str) -> None:
        times[step].append(page.evaluate(_TIMED, [key, is_done]))

    page.goto(address)
    page.wait_for_selector("#chart .row")
    times["Open the page"].append(page.evaluate("performance.now()"))
    timed("List the first piece's moves, at once", "ArrowDown", _LISTED)
    for chart, count in (("piece", pieces), ("trip on a bus", pieces // 4)):
        for _ in range(count):
            page.keyboard.press(rng.choice(["PageDown", "PageDown", "ArrowRight", "ArrowLeft"]))
            page.wait_for_function(_LISTED)
            timed(f"List the moves of a {chart}", "ArrowDown", _LISTED)
            if page.locator("#offers .row").count():
                page.keyboard.press("Enter")
                page.wait_for_selector("#offers .target")
                timed(f"Move a {chart}, and judge it", "Enter", _JUDGED)
                page.wait_for_function(_LISTED)
                timed("Undo", "z", _JUDGED)
                page.wait_for_timeout(1000 * (chart != "piece"))
        page.keyboard.press("b")
        page.keyboard.press("Home")
    return times


if __name__ == "__main__":
    cyclopts.run(editor)
