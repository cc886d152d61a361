"""Several files as one zip, or in one folder."""

import io
import zipfile
from collections.abc import Iterable
from pathlib import Path

from connectors.files import remove, write_file


def write_package(files: dict[str, bytes], to: Path, ours: Iterable[str] = ()) -> None:
    """Of the names that are `ours`, an earlier export's files go, as they would no longer fit."""
    if to.suffix.lower() == ".zip":
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                archive.writestr(name, data)
        write_file(to, packed.getvalue())
        return
    for name, data in files.items():
        write_file(to / name, data)
    for name in set(ours) - files.keys():
        remove(to / name)
