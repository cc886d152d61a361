"""Refusals that carry the options they advise, so that a test can follow each."""

import re
import shlex
from typing import NamedTuple

from crewsched import InputError

FILE = "FILE"
"""As a value, it stands for a file that only the user can name."""


class Option(NamedTuple):
    flag: str
    value: str

    def __str__(self) -> str:
        """As it is typed. Double quotes are the ones that Windows knows too."""
        if re.fullmatch(r"[\w=.,:/-]+", self.value):
            value = self.value
        else:
            value = (
                shlex.quote(self.value) if re.search(r'["$`\\!]', self.value) else f'"{self.value}"'
            )
        return f"--{self.flag}{'=' if self.value.startswith('-') else ' '}{value}"


def column(field: str, heading: str) -> Option:
    return Option("column", f"{field}={heading}")


def means(name: str, meaning: str) -> Option:
    return Option("means", f"{name}={meaning}")


class Advice:
    """One way on: a sentence, and the options that end it."""

    def __init__(self, lead: str, *options: Option) -> None:
        self.lead, self.options = lead, options

    def __str__(self) -> str:
        return " ".join((self.lead, *map(str, self.options))) + "."


class RefusalError(InputError):
    def __init__(self, cause: str, *advice: Advice, example: str = "") -> None:
        super().__init__(" ".join(filter(None, (cause, *map(str, advice), example))))
        self.cause, self.advice = cause, advice
