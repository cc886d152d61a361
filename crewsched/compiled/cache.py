"""Where compiled kernels are kept."""

import hashlib
import os
import re
import tempfile
from functools import cache
from pathlib import Path

from platformdirs import user_cache_dir

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^from (crewsched[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def cache_folder() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("crewsched"))


def is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


@cache
def fingerprint(module_name: str) -> str:
    """A hash of a module's source and that of every module of ours that it imports, at any depth.
    Numba freezes their functions and constants into a kernel, but watches only its own file."""
    seen, waiting = set(), [module_name]
    while waiting:
        if (name := waiting.pop()) not in seen:
            seen.add(name)
            waiting += _imports(name)
    sources = "".join(_source(name) for name in sorted(seen))
    return hashlib.sha256(sources.encode()).hexdigest()[:16]


@cache
def _imports(module_name: str) -> list[str]:
    """Any imported name may be a module too."""
    return [
        name
        for package, names in _IMPORT.findall(_source(module_name))
        for name in (package, *(f"{package}.{word}" for word in re.findall(r"\b[a-z_]+\b", names)))
    ]


@cache
def _source(module_name: str) -> str:
    path = _ROOT.joinpath(*module_name.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else ""
