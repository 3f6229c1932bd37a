"""Excel workbooks. Each sheet becomes tab-separated text, which the table formats then read."""

from __future__ import annotations

import datetime
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from paraphylo import limits
from paraphylo.errors import ParaPhyloError
from paraphylo.formats.text.input_file import InputFile


def is_workbook(archive: zipfile.ZipFile) -> bool:
    if "xl/workbook.xml" not in archive.namelist():
        return False
    limits.check_file(sum(member.file_size for member in archive.infolist()), str(archive.filename))
    return True


def sheets(stream: IO[bytes], file: InputFile) -> Iterator[tuple[str, Iterator[bytes]]]:
    """The title and the lines of each visible sheet. Line numbers are row numbers."""
    import openpyxl

    with _understood(file):
        book = openpyxl.load_workbook(stream, read_only=True, data_only=True)
    for sheet in book.worksheets:
        if sheet.sheet_state == "visible":
            yield sheet.title, _lines(sheet, file)
        else:
            file.report.skip(str(file.path / sheet.title), "hidden sheet")


def _lines(sheet: Any, file: InputFile) -> Iterator[bytes]:
    warned = False
    with _understood(file):
        sheet.reset_dimensions()
        for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
            file.progress.check()
            if not warned and any(isinstance(cell, datetime.date) for cell in row):
                warned = True
                file.report.warn(
                    f"{file.path.name} has dates among its cells, first in row {number} of {sheet.title}. "
                    "Excel makes dates of gene names such as SEPT2: check that no id has become one."
                )
            yield ("\t".join(map(_cell_text, row)) + "\n").encode()


def _cell_text(value: object) -> str:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    text = "" if value is None else " ".join(str(value).replace("\t", " ").splitlines())
    return '"' + text.replace('"', '""') + '"' if text.startswith('"') else text


@contextmanager
def _understood(file: InputFile) -> Iterator[None]:
    """openpyxl has no error type of its own for a damaged workbook."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (ParaPhyloError, MemoryError):
        raise
    except Exception as error:
        remedy = "Open it in a spreadsheet and save it as tab-separated text."
        raise file.error(f"The workbook cannot be read ({error}).", remedy) from None
