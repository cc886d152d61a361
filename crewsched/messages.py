"""Sentences that can be stored, and said in another language later."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, Self

Argument = str | float | Sequence[str]
"""A user's own text, a number, another message, or a list of texts or messages."""


class Message(str):
    """English text that remembers its code and its arguments. The code is the English wording, with
    a field for each argument as `str.format` has them: `Message("Trip {trip} is late.", trip="7")`.
    """

    code: str
    arguments: dict[str, Argument]

    def __new__(cls, code: str, /, **arguments: Argument) -> Self:
        worded = {
            name: ", ".join(value) if isinstance(value, list | tuple) else value
            for name, value in arguments.items()
        }
        message = super().__new__(cls, code.format_map(worded))
        message.code, message.arguments = code, arguments
        return message

    def __reduce__(self) -> tuple[Callable[..., "Message"], tuple[str]]:
        return partial(Message, **self.arguments), (self.code,)


def as_data(value: Argument) -> Any:
    """For JSON. A message is a table of its code and its arguments."""
    if isinstance(value, Message):
        arguments = {name: as_data(inner) for name, inner in value.arguments.items()}
        return {"code": value.code, "arguments": arguments}
    return list(map(as_data, value)) if isinstance(value, list | tuple) else value


def from_data(data: Any) -> Any:
    if isinstance(data, dict):
        arguments = {name: from_data(inner) for name, inner in data["arguments"].items()}
        return Message(data["code"], **arguments)
    return list(map(from_data, data)) if isinstance(data, list) else data
