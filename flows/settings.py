"""Every option of a run. A config file holds them under the names of the command line's flags."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from connectors.inputs.day_names import known_day_type
from connectors.inputs.days import plain_day_type
from connectors.inputs.reading import Names, PathName, ReadOptions
from connectors.inputs.tables.running_times import stated_spread
from connectors.inputs.urls import is_url
from connectors.outputs.report.words import Language
from crewsched import AceParameters, InputError, Rules, load_rules
from crewsched.model.result import Solver
from crewsched.rules import PRESETS
from crewsched.rules.agreement import day_premium
from crewsched.rules.validation import Checked, merged, read_toml
from crewsched.text import fold

RulesSource = PathName | dict[str, Any]
"""A preset, a file, or the tables of a rules file written in place."""

_PATHS = (
    "sources",
    "out",
    "travel_times",
    "run_times",
    "delays",
    "keep",
    "drivers",
    "bids",
    "leave",
)
_SINGULARS = {
    "source": "sources",
    "line": "lines",
    "day_type": "day_types",
    "pool": "pools",
    "column": "columns",
    "mode": "modes",
    "sheet": "sheets",
    "override": "overrides",
    "schedule": "schedules",
}


class Override(Checked):
    """Rules for some lines or day types. Later overrides apply on top of earlier ones."""

    lines: Names = ()
    day_types: Names = ()
    rules: RulesSource

    def applies_to(self, line: str, day_type: str) -> bool:
        days = {fold(known_day_type(name) or name) for name in self.day_types}
        return (not self.lines or line in self.lines) and (not days or fold(day_type) in days)


class Recurrence(Checked):
    """When the network, or some of its lines, is scheduled."""

    cron: str
    timezone: str
    name: Annotated[str, Field(min_length=1)] | None = None
    lines: Names = ()


class Settings(ReadOptions):
    sources: Names = ()
    out: PathName = "out"
    rules: RulesSource = "standard"
    overrides: list[Override] = Field(default_factory=list)
    pools: Names = ()
    solver: Solver = "hybrid"
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 0
    time_limit: Annotated[float, Field(gt=0)] | None = None
    effort: Annotated[float, Field(gt=0, le=1000)] = 1.0
    ace: AceParameters = AceParameters()
    keep: PathName | None = None
    release_changed: bool = False
    """Whether a kept duty whose trips have changed is solved anew, and not refused."""
    rosters: bool = False
    drivers: PathName | None = None
    bids: PathName | None = None
    leave: PathName | None = None
    delays: PathName | None = None
    lang: Language = "en"
    fresh: bool = False
    accept_loss: bool = False
    workers: Annotated[int, Field(ge=1, le=1024)] | None = None
    dask: str | None = None
    dask_wait: Annotated[float, Field(ge=0)] = 60
    direct: bool = False
    schedules: list[Recurrence] = Field(default_factory=list)

    @property
    def has_staff(self) -> bool:
        return bool(self.drivers or self.bids or self.leave)

    @property
    def chosen_lang(self) -> Language | None:
        """None leaves the folder its own."""
        return self.lang if "lang" in self.model_fields_set else None

    @model_validator(mode="after")
    def _refuse_clashes(self) -> Self:
        if self.week and self.date:
            raise ValueError("--week and --date were both given. Choose one.")
        if self.until and self.date:
            raise ValueError("--date plans one day, and --until a period. Use --week with --until.")
        if self.dask and self.direct:
            raise ValueError("--dask runs through Prefect, which --direct leaves out. Choose one.")
        if self.ace != AceParameters() and self.solver != "ace":
            raise ValueError(
                "The ace parameters apply only to --solver ace. Add that, or drop them."
            )
        return self


class Rulebook:
    """The rules of each line and day type. Every file is read once, so that faults show early."""

    def __init__(self, settings: Settings) -> None:
        self.general = _apply(settings.rules, Rules(), "rules")
        self._overrides = settings.overrides
        self._known: dict[tuple[int, ...], Rules] = {(): self.general}
        for index in range(len(self._overrides)):
            self._with((index,))

    def rules_for(self, line: str, day_type: str) -> Rules:
        return self._overridden(line, day_type).on(plain_day_type(day_type))

    def day_premium(self, line: str, day_type: str) -> float:
        return day_premium(self._overridden(line, day_type), plain_day_type(day_type))

    def _overridden(self, line: str, day_type: str) -> Rules:
        overrides, name = enumerate(self._overrides), plain_day_type(day_type)
        return self._with(tuple(at for at, one in overrides if one.applies_to(line, name)))

    def overrides_of(self, line: str) -> list[tuple[Names, RulesSource]]:
        return [
            (override.day_types, override.rules)
            for override in self._overrides
            if line in override.lines
        ]

    def add_depots(self, names: list[str]) -> bool:
        """Unless any of the rules have their own."""
        if any(rules.depot for rules in self.contents()):
            return False
        depots = {"depot": [{"name": name[:60]} for name in names]}
        self._known = {key: rules.changed(depots) for key, rules in self._known.items()}
        self.general = self._known[()]
        return True

    def contents(self) -> list[Rules]:
        """What the files said: the general rules, then each override on top of them."""
        return [self.general, *(self._with((index,)) for index in range(len(self._overrides)))]

    def _with(self, indices: tuple[int, ...]) -> Rules:
        if indices not in self._known:
            source, where = self._overrides[indices[-1]].rules, f"override {indices[-1] + 1}"
            self._known[indices] = _apply(source, self._with(indices[:-1]), where)
        return self._known[indices]


def load_settings(config: Path | None = None, **options: Any) -> Settings:
    """The config file's settings, with `options` laid over them. None leaves an option unset."""
    stored = _anchored(_plural(read_toml(config)), config.parent) if config else {}
    if config:
        Settings.parse(stored | {"solver": "ace"} if "ace" in stored else stored, str(config))
    given = _plural({key: value for key, value in options.items() if value is not None})
    for key, rival in (
        ("week", "date"),
        ("date", "week"),
        ("date", "until"),
        ("direct", "dask"),
        ("dask", "direct"),
    ):
        if given.get(key):
            stored.pop(rival, None)
    if "keep" in stored and "keep" not in given:
        stored.setdefault("release_changed", True)
    return Settings.parse(merged(stored, given), "Options")


def _apply(source: RulesSource, base: Rules, where: str) -> Rules:
    if isinstance(source, str):
        return load_rules(source)
    changes = dict(source)
    return (load_rules(str(changes.pop("extends"))) if "extends" in changes else base).changed(
        changes, where
    )


def _plural(values: Mapping[str, Any]) -> dict[str, Any]:
    """Keys as the settings spell them: `day-type` and `day_type` both mean `day_types`."""
    result: dict[str, Any] = {}
    for written, value in values.items():
        key = _SINGULARS.get(written.replace("-", "_"), written.replace("-", "_"))
        if key in result:
            raise InputError(f"{key} is set twice, once as {written}. Keep one.")
        if key in ("overrides", "schedules"):
            tables = value if isinstance(value, list) else [value]
            value = [_plural(table) if isinstance(table, dict) else table for table in tables]
        result[key] = value
    return result


def _anchored(values: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Paths in a config file start from its own folder, wherever the run does."""

    def anchor(key: str, value: Any) -> Any:
        if isinstance(value, list) and key in ("sources", "overrides"):
            return [anchor(key, item) for item in value]
        if isinstance(value, dict) and key in ("rules", "overrides"):
            return _anchored(value, folder)
        names_rules = key in ("rules", "extends")
        if isinstance(value, str) and (names_rules or key in _PATHS):
            is_path = not (value in PRESETS if names_rules else is_url(value))
            is_path &= key != "delays" or stated_spread(value) is None
            return str(folder.absolute() / Path(value).expanduser()) if is_path else value
        return value

    return {key: anchor(key, value) for key, value in values.items()}
