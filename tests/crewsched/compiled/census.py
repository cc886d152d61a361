"""Runs the sample, and prints how often it called each kernel of the package, as JSON."""

import importlib
import json
from pathlib import Path

from numba.core.registry import CPUDispatcher

import crewsched
from tests.crewsched.compiled.sample import SAMPLE

PACKAGE = Path(crewsched.__file__).parent


class Counted(CPUDispatcher):
    calls = 0

    def __call__(self, *arguments, **named):
        self.calls += 1
        return super().__call__(*arguments, **named)


def definitions():
    """Of every module that could have a kernel or warm one up, by their full names."""
    for path in sorted(PACKAGE.rglob("*.py")):
        if any(word in path.read_text(encoding="utf-8") for word in ("kernel", "def warm_up")):
            name = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
            module = importlib.import_module(name.removesuffix(".__init__"))
            for key, value in vars(module).items():
                if getattr(value, "__module__", None) == module.__name__:
                    yield f"{module.__name__}.{key}", value


def main():
    found = dict(definitions())
    # A warm-up calls kernels on next to nothing, and only once. That should not count.
    for name, value in found.items():
        if ".warm_up" in name and hasattr(value, "cache_info"):
            value()
    kernels = {
        name: value
        for name, value in found.items()
        if isinstance(value, CPUDispatcher) and value.targetoptions.get("nogil")
    }
    for kernel in kernels.values():
        kernel.__class__ = Counted
    for run in SAMPLE:
        run()
    print(json.dumps({name: kernel.calls for name, kernel in kernels.items()}))


if __name__ == "__main__":
    main()
