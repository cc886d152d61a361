"""Paths on the command line."""

import os.path
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

UserPath = Annotated[
    Path, Parameter(converter=lambda _, tokens: Path(os.path.expanduser(tokens[0].value)))  # noqa: PTH111
]
"""No shell expands the ~ in --out=~/x. Path.expanduser would raise on the name ~nobody."""
