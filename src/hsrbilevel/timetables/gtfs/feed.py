"""The files of a GTFS feed, in a zip or a folder, streamed row by row."""

import csv
import io
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cached_property
from operator import itemgetter
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO, cast
from zipfile import ZIP_DEFLATED, ZIP_STORED, BadZipFile, ZipFile, ZipInfo

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.limits import MAX_FEED_BYTES, MAX_FILE_BYTES
from hsrbilevel.common.phrases import listed
from hsrbilevel.tables.files.decoding import find_encoding
from hsrbilevel.tables.files.text import lines_of

_NEEDED = ("stops", "routes", "trips", "stop_times")
_FILES = (*_NEEDED, "calendar", "calendar_dates", "frequencies")
# Timetables shrink less than 100 times, even with padded rows.
_MOST_SHRINKAGE = 500
_ROWS_BETWEEN_REPORTS = 2**16

# The share that has been read, and the name of the file.
Report = Callable[[float, str], object]
Rows = Iterator[tuple[int, tuple[str, ...]]]


class Feed:
    """Files are named without .txt. `notes` tells of an encoding that was guessed."""

    def __init__(
        self, path: Path, archive: ZipFile | None, encoding: str | None, names: Collection[str], report: Report | None
    ) -> None:
        self.source, self.notes = str(path), list[str]()
        self._archive, self._asked_encoding, self._names, self._report = archive, encoding, names, report
        found: dict[str, Any] = (
            {each.filename.replace("\\", "/"): each for each in archive.infolist()}
            if archive
            else {
                each.relative_to(path).as_posix(): each
                for each in [*path.glob("*"), *path.glob("*/*")]
                if each.is_file()
            }
        )
        self._files: dict[str, Any] = self._of_one_feed({PurePosixPath(name): each for name, each in found.items()})
        self._sizes = {name: self._checked_size(name) for name in self._files}
        self._bytes_done = 0

    def __contains__(self, name: str) -> bool:
        return name in self._files

    def fault(self, message: str, name: str, row: int | None = None, column: str | None = None) -> Fault:
        return Fault(message, f"{self.source}, {name}.txt", None if row is None else str(row), column)

    def rows(
        self,
        name: str,
        required: Sequence[str],
        optional: Sequence[str] = (),
        only: Mapping[str, Collection[str]] | None = None,
    ) -> Rows:
        """Each row's number, and its cells in these columns. `only` keeps the rows with one of the values that it
        gives for one or two columns. A file that is missing or empty has no rows."""
        if name not in self or (not self._sizes[name] and name not in _NEEDED):
            return
        with self._refusing_damage(name), self._open(name) as file:
            lines = lines_of(lambda: file, self._encoding, f"{self.source}, {name}.txt", errors="replace")
            reader = csv.reader(lines, skipinitialspace=True)
            try:
                header = [cell.strip().lower() for cell in next(filter(any, reader), [])]
                if missing := [column for column in required if column not in header]:
                    raise InputError(self.fault(f"the column '{each}' is missing", name, 1, each) for each in missing)
                yield from self._kept(name, file, reader, header, [*required, *optional], only or {})
            except csv.Error:
                message = "a quotation mark is not closed, or a cell is too long"
                raise InputError(self.fault(message, name, reader.line_num)) from None
        self._bytes_done += self._sizes[name]

    def _kept(
        self,
        name: str,
        file: BinaryIO,
        reader: Any,
        header: list[str],
        columns: list[str],
        only: Mapping[str, Collection[str]],
    ) -> Rows:
        """The loop that millions of rows go through."""
        width, number = len(header), reader.line_num
        cells = itemgetter(*(header.index(column) if column in header else -1 for column in columns))
        filters = [(header.index(column), values) for column, values in only.items()]
        (at, wanted), (other_at, others), *_ = *filters, (0, ()), (0, ())
        next_report = number
        for row in reader:
            number += 1
            if number != reader.line_num:
                # A line break in a cell does no harm, unless a stray quotation mark has swallowed whole rows.
                if any(cell.partition("\n")[2].count(",") >= width - 1 for cell in row):
                    raise InputError(self.fault("a quotation mark is not closed", name, number))
                number = reader.line_num
            if number > next_report and self._report and not file.closed:
                next_report += _ROWS_BETWEEN_REPORTS
                self._report(min((self._bytes_done + file.tell()) / sum(self._sizes.values()), 1), f"{name}.txt")
            if len(row) < width:
                row += [""] * (width - len(row))
            if filters and row[at].strip() not in wanted and not (others and row[other_at].strip() in others):
                continue
            row.append("")
            if any(found := tuple(map(str.strip, cells(row)))):
                yield number, found

    @cached_property
    def _encoding(self) -> str:
        """A feed should be in UTF-8. Some are not, which shows in the names of their stops."""
        with self._refusing_damage("stops"), self._open("stops") as file:
            encoding, remark = find_encoding(file, f"{self.source}, stops.txt", self._asked_encoding, self._names)
        self.notes += [f"{self.source}: {remark}."] * bool(remark)
        return encoding

    def _open(self, name: str) -> BinaryIO:
        if self._archive:
            return cast(BinaryIO, io.BufferedReader(cast(Any, self._archive.open(self._files[name])), 2**16))
        return cast(BinaryIO, self._files[name].open("rb"))

    def _of_one_feed(self, files: dict[PurePosixPath, Any]) -> dict[str, Any]:
        by_folder: dict[str, dict[str, Any]] = {}
        for path, file in files.items():
            if path.suffix.lower() == ".txt" and path.stem.lower() in _FILES:
                by_folder.setdefault(str(path.parent), {})[path.stem.lower()] = file
        if "stop_times" in by_folder.get(".", ()):
            by_folder = {".": by_folder["."]}
        if len(by_folder) > 1:
            message = f"holds several feeds, in the folders {listed(sorted(by_folder))}; give one of them"
            raise InputError(Fault(message, self.source))
        found = next(iter(by_folder.values()), {})
        missing = [f"{name}.txt" for name in _NEEDED if name not in found]
        missing += ["calendar.txt or calendar_dates.txt"] * found.keys().isdisjoint(["calendar", "calendar_dates"])
        if missing:
            inner = [path.name for path in files if path.suffix.lower() == ".zip"]
            advice = f"; if the feed is {listed(inner, 3)} inside it, give that" * bool(inner)
            raise InputError(Fault(f"is not a whole GTFS feed: it lacks {listed(missing)}{advice}", self.source))
        return found

    def _checked_size(self, name: str) -> int:
        file: ZipInfo | Path = self._files[name]
        size = file.file_size if isinstance(file, ZipInfo) else file.stat().st_size
        problem = f"is larger than the limit of {MAX_FEED_BYTES >> 30} GB, unpacked" * (size > MAX_FEED_BYTES)
        if isinstance(file, ZipInfo) and not problem:
            if file.flag_bits & 1 or file.compress_type not in (ZIP_STORED, ZIP_DEFLATED):
                problem = "is locked with a password, or packed by an unusual method; unpack it, and give the folder"
            elif size > max(MAX_FILE_BYTES, _MOST_SHRINKAGE * file.compress_size):
                problem = (
                    f"would unpack to {size >> 20:,} MB, past the limit of {_MOST_SHRINKAGE} times its packed size"
                )
        if problem:
            raise InputError(self.fault(problem, name))
        return size

    @contextmanager
    def _refusing_damage(self, name: str) -> Iterator[None]:
        try:
            yield
        except (BadZipFile, zlib.error, EOFError, OSError, NotImplementedError, UnicodeError) as error:
            raise InputError(self.fault(f"cannot be read ({error}); is it damaged?", name)) from None


@contextmanager
def open_feed(path: Path, encoding: str | None, names: Collection[str], report: Report | None) -> Iterator[Feed]:
    """`names` are those that its stops are likely to have."""
    if path.is_dir():
        yield Feed(path, None, encoding, names, report)
        return
    try:
        archive = ZipFile(path)
    except OSError as error:
        raise InputError(Fault((error.strerror or str(error)).lower(), str(path))) from None
    except (BadZipFile, NotImplementedError, ValueError):
        raise InputError(Fault("cannot be read as a zip; is it damaged, or cut short?", str(path))) from None
    with archive:
        yield Feed(path, archive, encoding, names, report)
