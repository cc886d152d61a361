"""Running a config file's schedules, week after week."""

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from filelock import FileLock, Timeout
from prefect import get_client, serve
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron, Schedule
from prefect.settings import get_current_settings
from prefect.types.entrypoint import EntrypointType

from connectors.files import slug
from connectors.inputs.urls import public_name
from crewsched import InputError
from flows.pipeline import weekly
from flows.runners.prefect_flow import FLOW_NAME
from flows.runners.prefect_server import api_server
from flows.settings import Recurrence, load_settings
from flows.steps.plan.planning import check_settings

ENTRYPOINT = "crewsched.deployed.weekly"


def serve_config(config: Path, port: int, tell: Callable[[str], None]) -> None:
    """Runs until interrupted."""
    settings = load_settings(config)
    check_settings(settings)
    if not settings.schedules:
        raise InputError(
            f'{config} has no schedule. Add [[schedule]] with cron = "0 4 * * MON" and a timezone.'
        )
    named = {}
    for recurrence in settings.schedules:
        name = slug(recurrence.name or "-".join([config.stem, *recurrence.lines]))
        if name in named:
            raise InputError(f"{config}: two schedules are called {name!r}. Give one a name.")
        named[name] = recurrence, _schedule(recurrence, config)

    config = config.absolute()
    home = Path(get_current_settings().home)
    with _only_one_serving(config, home), api_server(lasting=True, port=port) as (url, _):
        with FileLock(home / "crewsched-naming.lock"):
            deployments = [
                _deploy(name, recurrence, schedule, config, tell)
                for name, (recurrence, schedule) in named.items()
            ]
        tell(f"Serving at {public_name(url)}. Stop with Ctrl-C.")
        # One run at a time, since each uses every core.
        serve(*deployments, limit=1, print_starting_message=False)


@contextmanager
def _only_one_serving(config: Path, home: Path) -> Iterator[None]:
    """The first of two to stop would pause the schedules of both."""
    try:
        held = FileLock(home / f"crewsched-serve-{_tag(config)}.lock").acquire(blocking=False)
    except Timeout:
        raise InputError(f"{config} is being served already. Stop that first.") from None
    with held:
        yield


def _deploy(
    name: str, recurrence: Recurrence, schedule: Schedule, config: Path, tell: Callable[[str], None]
) -> RunnerDeployment:
    """Prefect gives a name to whoever applied it last, so another config's name is left alone."""
    longer, owner = f"{name}-{_tag(config)}", _config_of(name)
    if owner and _tag(Path(owner)) != _tag(config):
        tell(f"{FLOW_NAME}/{name} belongs to {owner}, so this one is {longer}.")
        name = longer
    elif _config_of(longer):
        name = longer
    deployment = weekly.to_deployment(
        name,
        schedule=schedule,
        parameters={"config": str(config), "lines": list(recurrence.lines)},
        entrypoint_type=EntrypointType.MODULE_PATH,
    )
    assert isinstance(deployment, RunnerDeployment)
    deployment.entrypoint = ENTRYPOINT
    deployment.apply()
    tell(f"{FLOW_NAME}/{name}: {recurrence.cron} ({recurrence.timezone})")
    return deployment


def _config_of(name: str) -> str | None:
    with get_client(sync_client=True) as client, suppress(ObjectNotFound):
        return str(client.read_deployment_by_name(f"{FLOW_NAME}/{name}").parameters.get("config"))
    return None


def _tag(config: Path) -> str:
    return hashlib.sha256(bytes(config.resolve())).hexdigest()[:8]


def _schedule(recurrence: Recurrence, config: Path) -> Schedule:
    try:
        ZoneInfo(recurrence.timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise InputError(
            f"{config}: there is no time zone {recurrence.timezone!r}. "
            "Write one like America/Sao_Paulo."
        ) from None
    try:
        return Cron(recurrence.cron, timezone=recurrence.timezone)
    except ValueError:
        raise InputError(
            f'{config}: cron is {recurrence.cron!r}. Write five fields, such as "0 4 * * MON".'
        ) from None
