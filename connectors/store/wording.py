"""A message in two columns: its English for analysts, and its code and arguments for the report."""

import json

from crewsched.messages import Message, as_data, from_data


def wording_of(text: str) -> str | None:
    return json.dumps(as_data(text), ensure_ascii=False) if isinstance(text, Message) else None


def stored_message(text: str, wording: str | None) -> str:
    """An earlier release stored only the English."""
    message: str = from_data(json.loads(wording)) if wording else text
    return message
