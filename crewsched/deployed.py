"""What deployments name. Unlike `flows.pipeline`, no user's own flows.py can hide it."""

from crewsched.launching import own

weekly = own("flows.pipeline").weekly
