"""Numba's cache files, with checksums, so that a damaged one is compiled again.

Numba writes them with no fsync and trusts what it reads. After a power cut, a file that is cut
short would fail every later run, and one with wrong bytes inside could crash it.
"""

import hashlib
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import caching

_CHECKSUM_BYTES = hashlib.sha256().digest_size


class _CheckedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Each file ends in the checksum of the rest, which pickle does not read."""

    def save(self, key: Any, data: Any) -> None:
        with suppress(OSError):  # on a full disk the kernel still runs
            super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        """An index that was rebuilt can name a file that still has another signature's code."""
        saved_key, data = super().load(key) or (None, None)
        return data if saved_key == key else None

    def _load_index(self) -> Any:
        return super()._load_index() if _is_whole(self._index_path) else {}

    def _load_data(self, name: str) -> Any:
        return super()._load_data(name) if _is_whole(self._data_path(name)) else None

    @contextmanager
    def _open_for_write(self, path: str) -> Iterator[io.BytesIO]:
        yield (content := io.BytesIO())
        with super()._open_for_write(path) as file:
            file.write(content.getvalue() + hashlib.sha256(content.getvalue()).digest())


def checked_cache(function: Callable[..., Any], folder: Path) -> Any:
    """What numba's `cache=True` would give this function, but checked and under `folder`."""
    default, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        cache = caching.FunctionCache(function)
    finally:
        numba.config.CACHE_DIR = default
    stamp = cache._impl.locator.get_source_stamp()
    cache._cache_file = _CheckedFiles(cache.cache_path, cache._impl.filename_base, stamp)
    return cache


def _is_whole(path: str) -> bool:
    try:
        content = Path(path).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content[:-_CHECKSUM_BYTES]).digest() == content[-_CHECKSUM_BYTES:]
