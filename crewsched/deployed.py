"""What deployments name. Unlike `flows.pipeline`, no user's own flows.py can hide it."""

from crewsched.launching import import_ours

weekly = import_ours("flows.pipeline").weekly
