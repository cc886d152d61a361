"""All that a program can rely on, one line each. `python -m tests.release.surface` prints it.

At a release, that output is saved beside this file under the commit's name.
"""

import contextlib
import dataclasses
import importlib
import inspect
import io
import re
import tempfile
from pathlib import Path
from typing import Literal, get_args, get_origin

import duckdb
from pydantic import BaseModel

import connectors
import crewsched
from flows.cli import main
from flows.settings import Settings

COMMANDS = (
    *("run", "check", "report", "export", "sql", "serve", "rules"),
    *("inspect", "compare", "explain"),
)


def surface():
    lines = [*_commands(), *_views()]
    for module in ("flows.pipeline", "crewsched.deployed"):
        lines += _arguments(f"{module}.weekly", importlib.import_module(module).weekly.fn)
    for package in (crewsched, connectors):
        for name in package.__all__:
            lines += _members(f"{package.__name__}.{name}", getattr(package, name))
    lines += _keys("rules", crewsched.Rules)
    lines += _keys("config", Settings)
    lines += (f"preset {name}" for name in crewsched.rules.PRESETS)
    return set(lines)


def _members(name, value):
    yield name
    if inspect.isfunction(value):
        yield from _arguments(name, value)
    elif not issubclass(value, Exception):
        if not issubclass(value, BaseModel):
            yield from _arguments(name, value)
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        for member in {*dir(value), *(field.name for field in fields)} - set(dir(BaseModel)):
            if not member.startswith("_"):
                yield f"{name}.{member}"
                if inspect.isroutine(method := getattr(value, member, None)):
                    yield from _arguments(f"{name}.{member}", method)


def _arguments(name, function):
    parameters = inspect.signature(function).parameters.values()
    for position, parameter in enumerate(parameters):
        place = "by name" if parameter.kind is parameter.KEYWORD_ONLY else f"at {position}"
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        yield f"{name}({parameter.name}{default}) {place}"
    needed = [p.name for p in parameters if p.default is p.empty and p.kind is not p.VAR_KEYWORD]
    yield f"{name} needs only ({', '.join(needed)})"


def _keys(prefix, model):
    for name, field in model.model_fields.items():
        key, kinds = f"{prefix} {field.alias or name}", list(_kinds(field.annotation))
        tables = [kind for kind in kinds if inspect.isclass(kind) and issubclass(kind, BaseModel)]
        for table in tables:
            yield from _keys(key, table)
        if not tables:
            default = field.get_default(call_default_factory=True)
            yield key if field.is_required() else f"{key} = {default!r}"
        for kind in kinds:
            if get_origin(kind) is Literal:
                yield from (f"{key} takes {choice}" for choice in get_args(kind))


def _kinds(annotation):
    yield annotation
    for inner in get_args(annotation):
        yield from _kinds(inner)


def _commands():
    for command in COMMANDS:
        for flag in re.findall(r"--[a-z][a-z-]+", _printed(command, "--help")):
            yield f"command {command} {flag}"
        yield f"command {command}"


def _views():
    with tempfile.TemporaryDirectory() as out:
        table = Path(out, "trips.csv")
        table.write_text("trip_id,start,end,origin,destination\n1,06:00,07:00,A,B\n")
        _printed("run", str(table), "--direct", "--out", out)
        with duckdb.connect(Path(out, "crewsched.duckdb"), read_only=True) as database:
            columns = database.sql("""
                SELECT table_name, column_index, column_name, data_type FROM duckdb_columns()
                WHERE schema_name = 'main' AND NOT internal
            """).fetchall()
    return ["view {} column {} {} {}".format(*column) for column in columns]


def _printed(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(arguments) == 0
    return printed.getvalue()


if __name__ == "__main__":
    print("\n".join(sorted(surface())))
