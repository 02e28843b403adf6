"""Filling a folder with a set of files as one step, in the place of an earlier set and of nothing else."""

import os
import re
import shutil
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.tables.cells import some_of
from hsrbilevel.tables.sheets import as_path
from hsrbilevel.tables.writing import scratch_beside

# What file managers and open spreadsheets leave about. It is neither in the way nor removed.
_LITTER = re.compile(r"\.DS_Store|\._.*|Thumbs\.db|desktop\.ini|\.directory|~\$.*|\.~lock\..*#|lost\+found")
_SCRATCH = re.compile(r"\.(.+)\.[0-9a-f]{8}\.tmp")
_STAGE = "hsrbilevel"


@dataclass(frozen=True)
class FileSet:
    """The files of one kind of output.

    `files` are all the paths that they may have within the folder. The folder holds a whole set only while it holds
    `key_file`. `written_in` gives the names that an earlier set took there, to tell it from a user's files.
    """

    kind: str
    files: frozenset[str]
    key_file: str
    written_in: Callable[[Path], Collection[str]]

    def check(self, destination: str | os.PathLike[str]) -> Path:
        """Raise InputError unless `filling` could write there. Nothing is left behind."""
        folder = as_path(destination)
        try:
            if os.path.lexists(folder):
                self._refuse_others(folder)
            self._try_writing(folder)
        except OSError as error:
            raise _unwritable(folder, error) from None
        return folder

    @contextmanager
    def filling(self, destination: str | os.PathLike[str]) -> Iterator[Path]:
        """An empty folder to write into. Its files reach the destination once the block has ended well."""
        folder = self.check(destination)
        # A folder that exists is kept, because a shell may be standing in it, or a volume be mounted on it.
        is_new = not os.path.lexists(folder)
        stage = scratch_beside((folder.parent if is_new else folder) / _STAGE)
        try:
            (stage / "new").mkdir(parents=True)
            yield stage / "new"
            if is_new:
                (stage / "new").rename(folder)
            else:
                self._exchange(folder, stage)
        except OSError as error:
            raise _unwritable(folder, error) from None
        finally:
            shutil.rmtree(stage, ignore_errors=True)

    def _exchange(self, folder: Path, stage: Path) -> None:
        """The key file leaves first and arrives last, so a mixture of two sets never passes for one."""
        earlier = stage / "earlier"
        earlier.mkdir()
        leaving = sorted(filter(self._owns, folder.iterdir()), key=lambda path: path.name != self.key_file)
        arriving = sorted((stage / "new").iterdir(), key=lambda path: path.name == self.key_file)
        moves = [(path, earlier / path.name) for path in leaving if path != stage]
        moves += [(path, folder / path.name) for path in arriving]
        done: list[tuple[Path, Path]] = []
        try:
            for source, target in moves:
                source.rename(target)
                done.append((source, target))
        except BaseException:
            for source, target in reversed(done):
                target.rename(source)
            raise

    def _owns(self, path: Path) -> bool:
        """Whether an entry of the folder has one of the set's names, or is scratch that a killed run left."""
        scratch = _SCRATCH.fullmatch(path.name)
        if scratch:
            return scratch[1] == _STAGE or scratch[1] in self.files
        if not path.is_dir():
            return path.name in self.files
        inside = (each for each in path.iterdir() if not _LITTER.fullmatch(each.name))
        return any(file.startswith(f"{path.name}/") for file in self.files) and all(
            f"{path.name}/{each.name}" in self.files and not each.is_dir() for each in inside
        )

    def _refuse_others(self, folder: Path) -> None:
        if not folder.is_dir():
            raise InputError(Fault("is there already, and is not a folder; choose another name", str(folder)))
        entries = sorted(path for path in folder.iterdir() if not _LITTER.fullmatch(path.name))
        others = [path for path in entries if not self._owns(path)]
        was_cut_short = any(folder.glob(f".{_STAGE}.*.tmp/earlier"))
        if not others and not was_cut_short:
            written = self.written_in(folder)
            others = [path for path in entries if path.name not in written and not _SCRATCH.fullmatch(path.name)]
        if others:
            names = some_of([path.name for path in others])
            message = f"holds something other than an earlier {self.kind} ({names}); choose a new or empty folder"
            raise InputError(Fault(message, str(folder)))

    @staticmethod
    def _try_writing(folder: Path) -> None:
        """Only writing tells: permissions say nothing of a read-only mount, a full disk or a name that is too long."""
        nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
        trial = scratch_beside(nearest / _STAGE)
        trial.mkdir()
        try:
            for name in folder.relative_to(nearest).parts:
                with suppress(FileExistsError):
                    (trial / name).mkdir()
            (trial / ".trial").write_bytes(b"\n")
        finally:
            shutil.rmtree(trial, ignore_errors=True)


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(Fault(f"cannot be written: {error.strerror or error}", str(folder)))
