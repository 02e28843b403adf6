"""The sheets of .xlsx, .ods and .xls files. A workbook is opened once, and each sheet read when it is wanted."""

import datetime
import io
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any
from zipfile import ZipFile

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.tables.cells import ERROR, NOT_CALCULATED, Cell, Formatted, Merged, Row, Sheet, cell_text, trimmed
from hsrbilevel.tables.files.ods_survey import survey_ods
from hsrbilevel.tables.files.workbook_survey import Survey, check_unpacked_size, unit_shown
from hsrbilevel.tables.files.xlsx_survey import XlsxSurveyor
from hsrbilevel.tables.numerals import is_number

_Grid = list[list[Any]]
# Whether each sheet is hidden, by its name; and what reads one.
_Opened = tuple[dict[str, bool], Callable[[str], tuple[_Grid, Survey]]]


def workbook_sheets(content: bytes, source: str) -> list[Sheet]:
    with _refusing_damage(source):
        names, read = _open_zipped(content, source) if content.startswith(b"PK") else _open_xls(content)

    # A table is gone through several times, and a workbook may have thousands: only the last is kept.
    @lru_cache(maxsize=1)
    def rows(name: str) -> list[Row]:
        sheet = sheets[name]
        with _refusing_damage(sheet.source):
            grid, survey = read(name)
            found = _rows(grid, survey)
        hidden = {row + 1 for run in survey.hidden_rows for row in range(run.start, min(run.stop, len(grid)))}
        sheet.hidden_rows.update(row.number for row in found if row.number in hidden)
        return found

    sheets = {
        name: Sheet(name, f"{source}, sheet {name}", partial(lambda name: iter(rows(name)), name), is_hidden=is_hidden)
        for name, is_hidden in names.items()
    }
    return list(sheets.values())


@contextmanager
def _refusing_damage(source: str) -> Iterator[None]:
    try:
        yield
    except (InputError, ImportError, KeyboardInterrupt, SystemExit):
        raise
    # Damage comes out of the parsers as almost any error, and a panic in calamine is not even an Exception.
    except BaseException as error:
        message = "cannot be read as an .xlsx, .xls or .ods workbook; is it damaged, or locked with a password?"
        raise InputError(Fault(message, source)) from error


def _open_zipped(content: bytes, source: str) -> _Opened:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    archive = ZipFile(io.BytesIO(content))
    check_unpacked_size(archive, source)
    is_ods = "content.xml" in archive.namelist()
    survey_of = survey_ods(archive, source).__getitem__ if is_ods else XlsxSurveyor(archive).survey
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def read(name: str) -> tuple[_Grid, Survey]:
        survey = survey_of(name)
        survey.check(f"{source}, sheet {name}")
        return workbook.get_sheet_by_name(name).to_python(skip_empty_area=False), survey

    sheets = (sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet)
    return {sheet.name: sheet.visible != SheetVisibleEnum.Visible for sheet in sheets}, read


def _open_xls(content: bytes) -> _Opened:
    """xlrd reads the old format, because it tells errors and percentages apart, and keeps no empty rectangle."""
    import xlrd  # type: ignore[import-untyped, unused-ignore]

    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    )

    def number_format(cell: Any) -> str:
        return getattr(book.format_map.get(book.xf_list[cell.xf_index].format_key), "format_str", None) or ""

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            if "[h" in number_format(cell).lower():
                return datetime.timedelta(cell.value)
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return _marked(cell.value, unit_shown(number_format(cell)))
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return ERROR if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def read(name: str) -> tuple[_Grid, Survey]:
        sheet = book.sheet_by_name(name)
        book.unload_sheet(name)
        hidden = [range(at, at + 1) for at, row in sheet.rowinfo_map.items() if row.hidden and not row.outline_level]
        grid = [[value(cell) for cell in row] for row in sheet.get_rows()]
        return grid, Survey(merged=sheet.merged_cells, hidden_rows=hidden)

    # The public `visibility` of each sheet would load them all.
    return dict(zip(book.sheet_names(), map(bool, book._sheet_visibility), strict=True)), read


def _rows(grid: _Grid, survey: Survey) -> list[Row]:
    for row, marks in survey.marks.items():
        grid += [[] for _ in range(len(grid), row + 1)]
        for column, mark in marks.items():
            grid[row] += [""] * (column + 1 - len(grid[row]))
            grid[row][column] = _marked(grid[row][column], mark)
    for values in grid:
        if values.count("") < len(values):
            values[:] = map(_cell, values)
    for top, below, left, beyond in survey.merged:
        if top < len(grid) and left < len(grid[top]) and grid[top][left] != "":
            _cover(grid[top:below], left, beyond)
    return [Row(number, values) for number, values in enumerate(grid, start=1) if values.count("") < len(values)]


def _marked(value: Any, mark: str) -> Any:
    if mark in (ERROR, NOT_CALCULATED):
        return mark
    if mark and isinstance(value, int | float):
        value = Formatted(value)
        value.unit = mark
    return value


def _cover(rows: _Grid, left: int, beyond: int) -> None:
    """A cell merged down a column belongs to each row beside it. One merged across stays in its first column."""
    cell = rows[0][left]
    for values in rows:
        for column in range(left + (values is rows[0]), min(beyond, len(values))):
            values[column] = Merged("") if is_number(cell) and cell not in (0, "0") else ""
        if values is not rows[0] and beyond == left + 1 and left < len(values) and values.count("") < len(values):
            values[left] = Merged(cell_text(cell)) if is_number(cell) and cell not in (0, "0") else cell


def _cell(value: Any) -> Cell:
    if isinstance(value, str):
        return trimmed(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return value if isinstance(value, float) else float(value)
    if isinstance(value, datetime.datetime) and value.year > 1904:
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.datetime | datetime.time):
        value = datetime.timedelta(0, value.second, value.microsecond, minutes=value.minute, hours=value.hour)
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{seconds:02}" if seconds else "")
    return str(value)
