"""The names in a result's folder, and its result.json."""

import json
from pathlib import Path
from typing import Any

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.formats.case_format import SUMMARY
from hsrbilevel.results.result import RESULT_FORMAT
from hsrbilevel.tables.sheets import opener

WORKBOOK = "result.xlsx"
REPORT = "report.html"

# A plan's own patterns, those without trains included: a row for each stop.
PATTERN_COLUMNS: dict[str, type] = {"pattern": str, "station": str}

# Tables that have no file when they are empty.
OPTIONAL_TABLES = ("scenarios",)


def read_summary(folder: Path) -> dict[str, Any]:
    """The content of result.json, in a format that this release knows."""
    path = folder / SUMMARY
    with opener(path)() as file:
        content = file.read()
    try:
        summary = json.loads(content)
    except json.JSONDecodeError as error:
        raise InputError(Fault(f"is not JSON: {error.msg}", str(path), str(error.lineno), str(error.colno))) from None
    except (ValueError, RecursionError):
        raise InputError(Fault("is not JSON in UTF-8", str(path))) from None
    number = summary.get("format") if isinstance(summary, dict) else None
    if type(number) is not int or number < 1:
        raise InputError(Fault("is not a result of hsrbilevel: it has no format number", str(path)))
    if number > RESULT_FORMAT:
        message = f"is in result format {number}, and this release reads up to format {RESULT_FORMAT}"
        raise InputError(Fault(f"{message}; upgrade hsrbilevel", str(path)))
    return dict(summary)
