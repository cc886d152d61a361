"""Presets, and rules files that extend them."""

import os
from pathlib import Path
from typing import Any

from crewsched.errors import InputError, suggest
from crewsched.rules.agreement import Rules
from crewsched.rules.validation import DEEPEST_NESTING, merged, read_toml

PRESETS = {path.stem: path for path in sorted(Path(__file__).with_name("presets").glob("*.toml"))}


def load_rules(preset_or_file: str | os.PathLike[str] = "standard") -> Rules:
    """The rules of a named preset or a TOML file. Raises InputError naming what is wrong."""
    name = os.fspath(preset_or_file)
    return Rules.parse(_with_ancestors(name, Path(), ()), name)


def _with_ancestors(name: str, folder: Path, descendants: tuple[Path, ...]) -> dict[str, Any]:
    path = PRESETS.get(name, folder / name)
    if not path.is_file():
        where = f"{descendants[-1].name} extends {name!r}, which" if descendants else repr(name)
        raise InputError(f"{where} is neither a rules file nor a preset. {suggest(name, PRESETS)}")
    if path.resolve() in descendants:
        raise InputError(f"{path} extends itself. Point `extends` at a preset or another file.")
    if len(descendants) > DEEPEST_NESTING:
        raise InputError(
            f"{descendants[0]} extends over {DEEPEST_NESTING} files in turn. Merge some of them."
        )
    values = read_toml(path)
    if "extends" not in values:
        return values
    parent = str(values.pop("extends"))
    return merged(_with_ancestors(parent, path.parent, (*descendants, path.resolve())), values)
