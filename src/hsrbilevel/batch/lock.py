"""Keeping other runs out of a batch's folder."""

import errno
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, SoftFileLease, Timeout

from hsrbilevel.batch import layout
from hsrbilevel.common.errors import Fault, InputError
from hsrbilevel.common.files import SCRATCH

# Every release must ask for the same length.
LEASE_SECONDS = 10
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL)


@contextmanager
def claimed(path: Path, tell: Callable[[str], None]) -> Iterator[None]:
    """Make or find the folder, and hold it. The claim does not outlast a holder that is killed."""
    if path.exists() and not path.is_dir():
        raise InputError(Fault("is a file; a batch needs a folder", str(path)))
    path.mkdir(parents=True, exist_ok=True)
    is_empty = all(each.name.startswith(layout.LOCK) or SCRATCH.fullmatch(each.name) for each in path.iterdir())
    if not is_empty and not layout.is_batch_folder(path):
        raise InputError(Fault("holds files and is not a batch folder; choose a new or empty one", str(path)))
    with ExitStack() as stack:
        try:
            _hold(path, stack, tell)
        except Timeout:
            message = "is in use by another run; wait for it, or choose another folder"
            raise InputError(Fault(message, str(path))) from None
        yield


def _hold(path: Path, stack: ExitStack, tell: Callable[[str], None]) -> None:
    """Where the file system has no locks, as on many clusters, the holder keeps renewing a file."""
    try:
        stack.enter_context(FileLock(path / layout.LOCK, fallback_to_soft=False).acquire(blocking=False))
        return
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
    lease = SoftFileLease(path / layout.LEASE, lease_duration=LEASE_SECONDS)
    try:
        stack.enter_context(lease.acquire(blocking=False))
    except Timeout:
        tell(f"Another run has claimed {path}. Waiting about {LEASE_SECONDS} s to see whether it is still alive.")
        stack.enter_context(lease.acquire(timeout=1.2 * LEASE_SECONDS))
