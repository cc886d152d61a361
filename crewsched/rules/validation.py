"""Settings that check themselves, and refuse bad values in one plain sentence."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Self, get_args

from pydantic import BaseModel, ConfigDict, ValidationError

from crewsched.errors import InputError, suggest

DEEPEST_NESTING = 30
"""Of tables in a file, and of files that extend each other."""


class Checked(BaseModel):
    """An immutable group of settings that takes no unknown key and converts nothing."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        strict=True,
        allow_inf_nan=False,
        validate_by_name=True,
        serialize_by_alias=True,
        use_attribute_docstrings=True,
    )

    @classmethod
    def parse(cls, values: Mapping[str, Any], where: str) -> Self:
        """Build from nested tables, or raise InputError naming `where` and the key at fault."""
        try:
            return cls.model_validate(dict(values))
        except ValidationError as error:
            raise InputError(f"{where}: {_explain(cls, error.errors()[0])}") from None


def read_toml(path: Path) -> dict[str, Any]:
    """Read a TOML file as Windows editors save it too."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    if not data.strip():
        raise InputError(f"{path} is empty. Write it again, or leave it out.")
    try:
        encoding = "utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        values = tomllib.loads(re.sub(r"\r+\n?", "\n", data.decode(encoding)))
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path} is not valid TOML: {error}.") from None
    except RecursionError:
        values = None
    if values is None or _is_deeper(values, DEEPEST_NESTING):
        raise InputError(f"{path} nests tables or lists over {DEEPEST_NESTING} deep. Flatten it.")
    return values


def _is_deeper(value: object, levels: int) -> bool:
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return levels < 0 or any(_is_deeper(item, levels - 1) for item in inner)


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `changes` laid over it, table by table."""
    result = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if both_tables else value
    return result


def _explain(model: type[BaseModel], error: Mapping[str, Any]) -> str:
    path = [part for part in error["loc"] if isinstance(part, str)]
    parts = (f".{part}" if part in path else f"[{part + 1}]" for part in error["loc"])
    key = "".join(parts).lstrip(".")
    if error["type"] == "extra_forbidden":
        return f"unknown key {key}. {suggest(path[-1], _keys_beside(model, path), most=30)}"
    if error["type"] == "value_error":
        return f"{key + ': ' if key else ''}{error['ctx']['error']}"
    if error["type"] == "missing":
        return f"{key} is missing."
    if error["type"] == "string_pattern_mismatch":
        return f"{key} is {error['input']!r}, but it should be a time of day such as 03:00."
    demand = "should be a table" if error["type"] == "model_type" else error["msg"]
    demand = re.sub(r"^\w+ should", "should", demand)
    return f"{key} is {error['input']!r}, but it {demand}."


def _keys_beside(model: type[BaseModel], path: list[str]) -> list[str]:
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    if len(path) > 1 and path[0] in fields:
        annotation = fields[path[0]].annotation
        for table in (annotation, *get_args(annotation)):
            if isinstance(table, type) and issubclass(table, BaseModel):
                return _keys_beside(table, path[1:])
    return list(fields)
