"""Where compiled kernels are kept."""

import hashlib
import os
import sys
from functools import cache
from pathlib import Path

from platformdirs import user_cache_dir


def cache_folder() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_dir("crewsched"))


@cache
def fingerprint(module_name: str) -> str:
    """A hash of a module's source and that of every module of ours that it takes names from."""
    module = sys.modules[module_name]
    digest = hashlib.sha256(Path(str(module.__file__)).read_bytes())
    homes = {str(getattr(value, "__module__", "")) for value in vars(module).values()}
    for home in sorted(homes - {module_name}):
        if home.startswith("crewsched."):
            digest.update(fingerprint(home).encode())
    return digest.hexdigest()[:16]
