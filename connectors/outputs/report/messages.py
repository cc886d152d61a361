"""Stored English messages, put into the report's language."""

from connectors.outputs.report.words import Language


def translated(message: str, language: Language) -> str:
    """The message in `language`. What the catalogue lacks stays English."""
    return message
