"""Which format a workbook has. Each reader is loaded only when it is needed."""

import io
import zipfile
from collections.abc import Iterator

from connectors.inputs import limits
from connectors.inputs.tables.workbooks.pages import Page
from crewsched import InputError

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


def read_workbook(data: bytes, name: str) -> list[Page]:
    try:
        return list(_pages(data, name))
    except InputError:
        raise
    except Exception as error:  # the readers let the errors of zipfile and XML parsers through
        message = f"{name} is locked, or is not a readable workbook. Save it as xlsx or CSV."
        raise InputError(message) from error


def _pages(data: bytes, name: str) -> Iterator[Page]:
    from connectors.inputs.tables.workbooks import binary, ods, xlsx

    if not data.startswith(b"PK"):
        yield from binary.read_xls(data)
        return
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        unpacked = sum(entry.file_size for entry in archive.infolist())
        limits.check_packing(name, len(data), unpacked)
        limits.at_most(limits.TABLE_BYTES, unpacked, f"{name} unpacks to {{}} bytes", "Split it.")
        if "content.xml" in archive.namelist():
            yield from ods.read_ods(archive, name)
        elif "xl/workbook.bin" in archive.namelist():
            yield from binary.read_xlsb(data)
        else:
            yield from xlsx.read_xlsx(data, archive)
