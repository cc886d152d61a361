"""The `crewsched` command."""

from flows.cli.app import main

__all__ = ["main"]
