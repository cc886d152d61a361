"""Reaching our own `flows` and `connectors`, though a user's modules have those names too.
Python and Prefect both look in the working folder first."""

import sys
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType


def import_ours(module: str) -> ModuleType:
    for package in ("connectors", "flows"):
        spec = PathFinder.find_spec(package, [str(Path(__file__).parents[1])])
        assert spec and spec.loader
        if getattr(sys.modules.get(package), "__file__", None) != spec.origin:
            sys.modules[package] = module_from_spec(spec)
            spec.loader.exec_module(sys.modules[package])
    return import_module(module)
