"""Filling a folder with a set of files as one step, in the place of an earlier set and of nothing else."""

import os
import re
import shutil
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.files import SCRATCH, scratch_beside, sync_folder, unwritable, write_file
from hsrbilevel.common.phrases import listed

# What file managers and open spreadsheets leave about. It is neither in the way nor removed.
_LITTER = re.compile(r"\.DS_Store|\._.*|Thumbs\.db|desktop\.ini|\.directory|~\$.*|\.~lock\..*#|lost\+found")
_STAGE = "hsrbilevel"


@dataclass(frozen=True)
class FileSet:
    """The files of one kind of output, each known by its path within the folder.

    `files` are all the paths that they may have. The folder holds a whole set only while it holds `key_file`.
    `written_in` gives the paths of an earlier set there, and `refusal` is said of a folder with any {others}.
    """

    files: frozenset[str]
    key_file: str
    written_in: Callable[[Path], Collection[str]]
    refusal: str

    def check(self, folder: Path) -> None:
        """Raise InputError unless `write` could write there. Nothing is left behind."""
        try:
            self._earlier_set(folder)
            _try_writing(folder)
        except OSError as error:
            raise unwritable(folder, error) from None

    def write(self, folder: Path, contents: Mapping[str, bytes]) -> None:
        # A folder that exists is kept, because a shell may be standing in it, or a volume be mounted on it.
        is_new = not os.path.lexists(folder)
        stage = scratch_beside((folder.parent if is_new else folder) / _STAGE)
        try:
            earlier = self._earlier_set(folder)
            for name, content in contents.items():
                (stage / "new" / name).parent.mkdir(parents=True, exist_ok=True)
                write_file(stage / "new" / name, content)
            if is_new:
                _sync_folders(stage / "new", contents)
                (stage / "new").rename(folder)
                sync_folder(folder.parent)
            else:
                self._exchange(folder, stage, earlier, contents)
        except OSError as error:
            raise unwritable(folder, error) from None
        finally:
            shutil.rmtree(stage, ignore_errors=True)

    def _exchange(self, folder: Path, stage: Path, leaving: Collection[str], arriving: Collection[str]) -> None:
        """The key file leaves first and arrives last, so a mixture of two sets never passes for one."""
        (stage / "earlier").mkdir()
        moves = [(folder / name, stage / "earlier" / name) for name in sorted(leaving, key=self.key_file.__ne__)]
        moves += [(stage / "new" / name, folder / name) for name in sorted(arriving, key=self.key_file.__eq__)]
        done: list[tuple[Path, Path]] = []
        try:
            for source, target in moves:
                target.parent.mkdir(exist_ok=True)
                source.rename(target)
                done.append((source, target))
        except BaseException:
            for source, target in reversed(done):
                target.rename(source)
            raise
        _sync_folders(folder, arriving)

    def _earlier_set(self, folder: Path) -> list[str]:
        """What is to be replaced, with the scratch that a killed run left. Anything else raises InputError."""
        if not os.path.lexists(folder):
            return []
        if not folder.is_dir():
            raise InputError(Fault("is there already, and is not a folder; choose another name", str(folder)))
        entries = sorted(self._entries(folder))
        was_cut_short = not (folder / self.key_file).exists() and any(folder.glob(f".{_STAGE}.*.tmp/earlier"))
        written = self.files if was_cut_short else self.written_in(folder)
        others = [
            name
            for name in entries
            if not self._is_scratch(name)
            and not (name in written and (folder / name).is_file() and not (folder / name).is_symlink())
        ]
        if others:
            raise InputError(Fault(self.refusal.format(others=listed(others)), str(folder)))
        return entries

    def _entries(self, folder: Path, prefix: str = "") -> Iterator[str]:
        """It looks only into those folders in which the set has files."""
        for path in folder.iterdir():
            name = prefix + path.name
            if path.is_dir() and not path.is_symlink() and any(file.startswith(f"{name}/") for file in self.files):
                yield from self._entries(path, f"{name}/")
            elif not _LITTER.fullmatch(path.name):
                yield name

    def _is_scratch(self, name: str) -> bool:
        scratch = SCRATCH.fullmatch(name)
        return scratch is not None and (scratch[1] == _STAGE or scratch[1] in self.files)


def _sync_folders(folder: Path, names: Collection[str]) -> None:
    for parent in {(folder / name).parent for name in names}:
        sync_folder(parent)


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
