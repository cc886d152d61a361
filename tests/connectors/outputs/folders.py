"""Publishing a folder, and names that try to be something other than text."""

from flows.cli import main

SCRIPT = "</script><script>window.hacked=1</script><img src=x onerror=window.hacked=1>"
FORMULA = "=SUM(A1)"


def publish(folder, *options):
    assert main(["run", *map(str, options), "--direct", "--out", str(folder / "out")]) in (0, 3)
    return folder / "out"
