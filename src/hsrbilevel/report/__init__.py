"""Figures of a result, and report.html. They need the extra `report`, which is imported only when they are drawn."""

import os
from collections.abc import Sequence
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING

from hsrbilevel.common.errors import InputError, MissingExtraError
from hsrbilevel.results.result import Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from hsrbilevel.batch import Batch
    from hsrbilevel.report.marks import Exhibit

__all__ = ["batch_figures", "figures", "is_available", "write_batch_report", "write_report"]

Pairs = Sequence[tuple[str, str]]


def is_available() -> bool:
    """Whether the extra `report` is installed."""
    return all(find_spec(package) for package in ("matplotlib", "jinja2"))


def figures(result: Result, *, pairs: Pairs | None = None) -> dict[str, "Figure"]:
    """The report's figures by name, without those for which the result has no data. pyplot knows nothing of them.

    `pairs` are the (origin, destination) whose impedance and flow are shown by period; by default, two large ones.
    """
    _require_extra()
    from hsrbilevel.report.exhibits import exhibits

    return _by_name(exhibits(_checked(result), pairs))


def write_report(result: Result, folder: str | os.PathLike[str], *, pairs: Pairs | None = None) -> Path:
    """Write report.html, one file that needs no other, into the folder. Returns its path."""
    _require_extra()
    from hsrbilevel.report.page import write_page
    from hsrbilevel.report.result_page import result_page

    return write_page(result_page(_checked(result), pairs), folder)


def batch_figures(batch: "Batch") -> dict[str, "Figure"]:
    """The spread of profit and trains, and how often each service is chosen; none if no scenario has a plan."""
    _require_extra()
    from hsrbilevel.report.batch_exhibits import exhibits

    return _by_name(exhibits(batch))


def write_batch_report(batch: "Batch") -> Path:
    """Write report.html into the batch's folder. Returns its path."""
    _require_extra()
    from hsrbilevel.report.batch_page import batch_page
    from hsrbilevel.report.page import write_page

    return write_page(batch_page(batch), batch.folder)


def _by_name(exhibits: Sequence["Exhibit"]) -> dict[str, "Figure"]:
    from hsrbilevel.report.matplotlib_figure import matplotlib_figure

    return {exhibit.name: matplotlib_figure(exhibit.drawing) for exhibit in exhibits}


def _require_extra() -> None:
    if not is_available():
        raise MissingExtraError.naming("report", "The report")


def _checked(result: object) -> Result:
    if not isinstance(result, Result):
        raise InputError(f"expected a Result, as solve or load_result returns it, found {type(result).__name__}")
    return result
