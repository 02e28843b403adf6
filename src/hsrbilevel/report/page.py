"""Filling a template, and writing the page. Every value is escaped, but for the figures' own SVG."""

import math
import os
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, PackageLoader, StrictUndefined

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.files import sync_folder, unwritable, writable, write_file
from hsrbilevel.common.phrases import counted
from hsrbilevel.common.table import Table
from hsrbilevel.report.lettering import on_one_line
from hsrbilevel.report.svg import inline_svg
from hsrbilevel.results.format import REPORT, may_replace_report
from hsrbilevel.tables.sheets import as_path

MOST_TABLE_ROWS = 200


class Listing(NamedTuple):
    """A table of text. `numeric` says which columns are set to the right, and `styles` may give each row a class."""

    header: Sequence[str]
    numeric: Sequence[bool]
    rows: Sequence[Sequence[str]]
    styles: Sequence[str] = ()


def money(value: float) -> str:
    return f"{round(value):,}".replace("-", "−") if math.isfinite(value) else ""


def listing_of(table: Table) -> Listing:
    """A table whose fractional numbers are all money."""
    header = [name.replace("_", " ").capitalize() for name in table]
    rows = [[money(cell) if isinstance(cell, float) else str(cell) for cell in row] for row in table.rows()]
    return Listing(header, [column.dtype.kind in "if" for column in table.values()], rows)


def setting_facts(settings: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    for name, value in settings.items():
        if value is not None:
            yield name.replace("_", " "), counted(len(value), "item") if isinstance(value, list) else str(value)


def render(template: str, **values: Any) -> str:
    environment = Environment(
        loader=PackageLoader("hsrbilevel.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        # Macros and figures give a subclass of str, which is the page's own markup.
        finalize=lambda value: on_one_line(value) if type(value) is str else value,
    )
    environment.globals |= {"inline_svg": inline_svg, "most_rows": MOST_TABLE_ROWS}
    return environment.get_template(template).render(values)


def write_page(page: str, folder: str | os.PathLike[str]) -> Path:
    path = as_path(folder) / REPORT
    try:
        if not may_replace_report(path.parent):
            raise InputError(Fault("is not a report of hsrbilevel, and is never overwritten; move it away", str(path)))
        path.parent.mkdir(parents=True, exist_ok=True)
        write_file(path, writable(page).encode())
        sync_folder(path.parent)
    except OSError as error:
        raise unwritable(path, error) from None
    return path
