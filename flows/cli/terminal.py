"""Printing. Text from a user's files is shown as it is, never as markup or control codes."""

import io
import re
import sys
from collections.abc import Iterable, Sequence
from enum import IntEnum
from typing import TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

UNLIMITED_WIDTH = 10_000


class Exit(IntEnum):
    DONE = 0
    FAULT = 1
    REFUSED = 2
    INCOMPLETE = 3


def plain(value: object, style: str = "") -> Text:
    return Text(re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", str(value)), style)


def say(message: str, style: str = "") -> None:
    Console().print(plain(message, style), soft_wrap=True)


def complain(message: str) -> None:
    Console(stderr=True).print(plain("error: ", "bold red") + plain(message), soft_wrap=True)


def as_file() -> TextIO:
    """Standard output for what is meant to be saved, which is UTF-8 whatever the locale."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    return sys.stdout


def escape_unprintable() -> None:
    """A name that the locale cannot spell must not fail a run that has already published."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def show_table(
    headings: Sequence[str], rows: Iterable[Sequence[object]], footer: Sequence[object] = ()
) -> None:
    """Numbers are aligned right. Nothing is cut short to fit."""
    rows = list(rows)
    table = Table(box=box.SIMPLE_HEAD, show_footer=bool(footer), pad_edge=False, show_edge=False)
    for index, heading in enumerate(headings):
        numeric = any(type(row[index]) in (int, float, Figure) for row in rows)
        total = plain(footer[index]) if footer else ""
        table.add_column(
            plain(heading), total, justify="right" if numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(plain("" if cell is None else cell) for cell in row))
    console = Console()
    (console if console.is_terminal else Console(width=UNLIMITED_WIDTH)).print(table)


class Figure(str):
    """A number written for reading."""

    @classmethod
    def of(cls, number: float | None, decimals: int = 0) -> "Figure":
        return cls("" if number is None else f"{number:,.{decimals}f}")
