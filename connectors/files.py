"""Writes that either happen whole or not at all."""

import os
import re
import secrets
import shutil
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

DRAFT_PREFIX = ".draft-"


def slug(name: str) -> str:
    """A hint of a name that is safe in any path. It is not unique: add a hash."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", "-", plain.lower())[:32].strip("-") or "x"


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """An unused path beside `path`. Whatever is still there afterwards is removed."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f"{DRAFT_PREFIX}{secrets.token_hex(6)}{path.suffix}")
    try:
        yield draft
    finally:
        remove(draft)


def write_file(path: Path, data: bytes) -> None:
    with draft_of(path) as draft:
        _write_through(draft, data)
        draft.replace(path)


def write_folder(path: Path, files: Mapping[str, bytes]) -> None:
    """Make a folder with all its files. If another process made it first, theirs stays."""
    with draft_of(path) as draft:
        draft.mkdir()
        for name, data in files.items():
            _write_through(draft / name, data)
        try:
            draft.rename(path)
        except OSError:
            if not path.is_dir():
                raise


def remove(path: Path) -> None:
    if path.is_dir():
        shutil.rmtree(path, ignore_errors=True)
    else:
        path.unlink(missing_ok=True)


def _write_through(path: Path, data: bytes) -> None:
    with path.open("wb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())
