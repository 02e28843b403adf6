"""Writing a file whole or not at all, so that not even a power cut leaves half of one."""

import errno
import os
import re
from contextlib import suppress
from pathlib import Path

from hsrbilevel.common.errors import Fault, InputError

SCRATCH = re.compile(r"\.(.+)\.[0-9a-f]{8}\.tmp")


def scratch_beside(path: Path) -> Path:
    return path.with_name(f".{path.name[:40]}.{os.urandom(4).hex()}.tmp")


def write_file(path: Path, content: bytes) -> None:
    """The content is on the disk before it has its name. The name is, once `sync_folder` has followed."""
    scratch = scratch_beside(path)
    try:
        with scratch.open("xb") as file:
            file.write(content)
            file.flush()
            _sync(file.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def sync_folder(folder: Path) -> None:
    # Windows opens no folder, and needs no such step.
    with suppress(PermissionError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)


def _sync(descriptor: int) -> None:
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP, errno.ENOSYS):
            raise


def content_of(path: Path) -> bytes:
    """Empty if there is no such file. Where a power cut has lost the end of a file, there may be zeros instead."""
    return path.read_bytes().rstrip(b"\0") if path.is_file() else b""


def holds_nothing(path: Path) -> bool:
    """Whether nothing would be lost by writing there."""
    return not os.path.lexists(path) or (path.is_file() and not path.is_symlink() and not content_of(path))


def writable(text: str) -> str:
    """A file's name may hold bytes that are no text. They are shown as escapes."""
    return text.encode("utf-8", "backslashreplace").decode()


def unwritable(path: Path, error: OSError) -> InputError:
    return InputError(Fault(f"cannot be written: {error.strerror or error}", str(path)))
