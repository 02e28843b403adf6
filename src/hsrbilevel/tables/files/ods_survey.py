"""The survey of an .ods file."""

from zipfile import ZipFile

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.limits import MAX_FILE_BYTES
from hsrbilevel.tables.cells import ERROR, NOT_CALCULATED
from hsrbilevel.tables.files.workbook_survey import CELLS_PER_VALUE, Survey, walk


def survey_ods(archive: ZipFile, source: str) -> dict[str, Survey]:
    """Survey and check all the sheets of an .ods file, because calamine reads them all when it opens one."""
    surveys: dict[str, Survey] = {}
    survey = Survey()
    row = column = rows = columns = characters = repeated_cells = groups = 0

    def start(tag: str, qualified: dict[str, str]) -> None:
        nonlocal survey, row, column, rows, columns, repeated_cells, groups
        attributes = {key.rpartition(":")[2]: value for key, value in qualified.items()}
        if tag == "table":
            repeated_cells += max(survey.height * survey.width - CELLS_PER_VALUE * survey.values, 0)
            survey, row, rows = surveys.setdefault(attributes.get("name", ""), Survey()), 0, 0
        elif tag == "table-row":
            row, rows, column, columns = row + rows, int(attributes.get("number-rows-repeated", 1)), 0, 0
            if attributes.get("visibility") == "filter" or (attributes.get("visibility") == "collapse" and not groups):
                survey.hidden_rows.append(range(row, row + rows))
        elif tag == "table-row-group":
            groups += 1
        elif tag in ("table-cell", "covered-table-cell"):
            column, columns = column + columns, int(attributes.get("number-columns-repeated", 1))
            if attributes.keys() & {"value-type", "value", "formula"}:
                survey.add(row, column, rows, columns)
                survey.check(source, repeated_cells)
                height, width = (int(attributes.get(f"number-{each}-spanned", 1)) for each in ("rows", "columns"))
                if height * width > 1:
                    survey.merged.append((row, row + height, column, column + width))
                kind = attributes.get("value-type", "none")
                mark = {"error": ERROR, "none": NOT_CALCULATED, "percentage": "%"}.get(kind)
                for place in range(rows * columns) if mark else ():
                    survey.mark(row + place // columns, column + place % columns, str(mark))
        elif tag == "s":
            count(int(attributes.get("c", 1)))

    def end(tag: str) -> None:
        nonlocal groups
        groups -= tag == "table-row-group"

    def count(length: int) -> None:
        nonlocal characters
        characters += length * rows * columns
        if characters > MAX_FILE_BYTES:
            raise InputError(Fault(f"unpacks to more than the limit of {MAX_FILE_BYTES >> 20} MB", source))

    walk(archive, "content.xml", start, end, lambda text: count(len(text.strip())))
    return surveys
