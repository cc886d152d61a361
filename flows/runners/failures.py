"""What is stored of the error with which one schedule failed."""

from crewsched.errors import InputError
from crewsched.messages import Message


def cause_of(error: Exception) -> str:
    """`str(error)` would turn a message into plain text, which cannot be translated."""
    if len(error.args) == 1 and isinstance(error.args[0], Message):
        return error.args[0]
    return str(error) or type(error).__name__


def with_its_kind(error: Exception) -> str:
    """As a solver's process answers, since an exception may not survive pickling."""
    if isinstance(error, InputError):
        return Message("InputError: {cause}", cause=cause_of(error))
    return f"{type(error).__name__}: {error}"
