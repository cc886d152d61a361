"""Rules written out as a commented file to edit."""

import json
from itertools import takewhile
from typing import get_args

from pydantic import BaseModel

from crewsched import Rules
from crewsched.rules import PRESETS

CAUTION = "Presets are starting points, not legal advice."


def preset_remarks(preset: str) -> list[str]:
    """The comment that opens a preset: a summary, then what it leaves out."""
    lines = takewhile(
        lambda line: line.startswith("#"), PRESETS[preset].read_text("utf-8").splitlines()
    )
    return [line.removeprefix("# ") for line in lines]


def rules_as_toml(rules: Rules, remarks: list[str]) -> str:
    """Every key with its meaning. Those that are not set are commented out."""
    lines = [f"# {remark}" for remark in (*remarks, CAUTION, "Every limit includes its end.")]
    return "\n".join([*lines, "", *_keys(rules)]) + "\n"


def _keys(table: BaseModel, path: str = "") -> list[str]:
    lines, tables = list[str](), list[str]()
    for name, field in type(table).model_fields.items():
        key, value = field.alias or name, getattr(table, name)
        if isinstance(value, BaseModel):
            lines += ["", f"# {value.__doc__}", f"[{key}]", *_keys(value, f"{key}.")]
        elif isinstance(value, list) and not field.description:
            tables += _tables(f"{path}{key}", get_args(field.annotation)[0], value)
        else:
            lines += [
                f"# {field.description}",
                f"# {key} =" if value is None else f"{key} = {_value(value)}",
            ]
    return lines + tables


def _tables(key: str, kind: type[BaseModel], tables: list[BaseModel]) -> list[str]:
    lines = ["", f"# {kind.__doc__}"]
    described = ((name, field) for name, field in kind.model_fields.items() if field.description)
    lines += (f"#   {name}: {field.description}" for name, field in described)
    for table in tables:
        lines += ["", f"[[{key}]]"]
        for name, value in table.model_dump(exclude_defaults=True).items():
            inner = value.items() if isinstance(value, dict) and value else [("", value)]
            lines += (
                f"{name}{subkey and f'.{_key(subkey)}'} = {_value(setting)}"
                for subkey, setting in inner
                if setting is not None
            )
    return lines if tables else [*lines, f"# [[{key}]]"]


def _value(value: object) -> str:
    if isinstance(value, BaseModel):
        return _value(value.model_dump(exclude_none=True))
    if isinstance(value, dict):
        members = (f"{_key(key)} = {_value(inner)}" for key, inner in value.items())
        return "{" + ", ".join(members) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_value, value)) + "]"
    return json.dumps(value, ensure_ascii=False)


def _key(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else _value(name)
