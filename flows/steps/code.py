"""Which code this is."""

import hashlib
from functools import cache
from pathlib import Path


@cache
def code_of(*packages: str) -> str:
    """Changes with any change to the packages, released under a new number or not."""
    root = Path(__file__).parents[2]
    modules = (module for name in packages for module in (root / name).rglob("*.py"))
    sources = b"".join(module.read_bytes() for module in sorted(modules, key=Path.as_posix))
    return hashlib.sha256(sources.replace(b"\r\n", b"\n")).hexdigest()


SOLVING_CODE = code_of("crewsched", "connectors/store")
"""Taken as this process loads, since an upgrade may change the files under it."""
