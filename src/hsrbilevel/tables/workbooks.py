"""The sheets of .xlsx, .ods and .xls files. A workbook is opened once, and each sheet read when it is wanted."""

import datetime
import io
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import Any
from zipfile import ZipFile

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.tables import workbook_survey
from hsrbilevel.tables.cells import Cell, Percentage, Row, Sheet, trimmed
from hsrbilevel.tables.workbook_survey import ERROR, PERCENTAGE, Survey

_RowsOf = Callable[[str], list[Row]]


def workbook_sheets(content: bytes, source: str) -> list[Sheet]:
    with _refusing_damage(source):
        names, rows_of = _open_zipped(content, source) if content.startswith(b"PK") else _open_xls(content)

    # A table is gone through several times, and a workbook may have thousands: only the last is kept.
    @lru_cache(maxsize=1)
    def rows(name: str) -> list[Row]:
        with _refusing_damage(f"{source}, sheet {name}"):
            return rows_of(name)

    return [Sheet(name, f"{source}, sheet {name}", partial(lambda name: iter(rows(name)), name)) for name in names]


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


def _open_zipped(content: bytes, source: str) -> tuple[list[str], _RowsOf]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    archive = ZipFile(io.BytesIO(content))
    workbook_survey.check_unpacked_size(archive, source)
    survey_of: Callable[[str], Survey]
    if "content.xml" in archive.namelist():
        survey_of = workbook_survey.survey_ods(archive, source).__getitem__
    else:
        survey_of = workbook_survey.XlsxSurveyor(archive).survey
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def rows_of(name: str) -> list[Row]:
        survey = survey_of(name)
        survey.check(f"{source}, sheet {name}")
        sheet = workbook.get_sheet_by_name(name)
        grid: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        _mend(grid, survey)
        merged = ((top, bottom + 1, left, right + 1) for (top, left), (bottom, right) in sheet.merged_cell_ranges or ())
        return _rows(grid, merged)

    return [sheet.name for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet], rows_of


def _mend(grid: list[list[Any]], survey: Survey) -> None:
    for row, marks in survey.marks.items():
        grid += [[] for _ in range(len(grid), row + 1)]
        for column, mark in marks.items():
            grid[row] += [""] * (column + 1 - len(grid[row]))
            if mark != PERCENTAGE:
                grid[row][column] = mark
            elif isinstance(grid[row][column], int | float):
                grid[row][column] = Percentage(grid[row][column])


def _open_xls(content: bytes) -> tuple[list[str], _RowsOf]:
    """xlrd reads the old format, because it tells errors and percentages apart, and keeps no empty rectangle."""
    import xlrd  # type: ignore[import-untyped, unused-ignore]

    book = xlrd.open_workbook(
        file_contents=content, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
    )

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            number_format = book.format_map.get(book.xf_list[cell.xf_index].format_key)
            if number_format and workbook_survey.shows_percent(number_format.format_str or ""):
                return Percentage(cell.value)
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        return ERROR if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def rows_of(name: str) -> list[Row]:
        sheet = book.sheet_by_name(name)
        book.unload_sheet(name)
        return _rows([[value(cell) for cell in row] for row in sheet.get_rows()], sheet.merged_cells)

    return book.sheet_names(), rows_of


def _rows(grid: list[list[Any]], merged: Iterable[tuple[int, int, int, int]]) -> list[Row]:
    for top, below, left, beyond in merged:
        # A name merged down a column belongs to each row beside it. A number would be counted twice.
        if beyond == left + 1 and top < len(grid) and left < len(grid[top]) and isinstance(grid[top][left], str):
            for values in grid[top + 1 : below]:
                if left < len(values) and values.count("") < len(values):
                    values[left] = grid[top][left]
    rows = []
    for number, values in enumerate(grid, start=1):
        if values.count("") < len(values):
            values[:] = map(_cell, values)
            if values.count("") < len(values):
                rows.append(Row(number, values))
    return rows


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
