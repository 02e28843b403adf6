"""Standard output and error, on whose readers neither the work nor its exit status depends."""

import errno
import io
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TextIO


def outlast_readers() -> None:
    # The next file to be opened would take the number of a closed stream, and get whatever is written to that.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    nowhere = os.fdopen(descriptor, "w")
    sys.stdout = _Outlet(sys.stdout or nowhere, nowhere, carries_result=True)
    sys.stderr = _Outlet(sys.stderr or nowhere, nowhere, carries_result=False)


class _Outlet:
    """A stream that falls silent once it has failed. That is an error only if a result is lost, as on a full disk."""

    def __init__(self, stream: TextIO, nowhere: TextIO, *, carries_result: bool) -> None:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
        self._stream, self._nowhere, self._carries_result = stream, nowhere, carries_result
        self._is_terminal = stream.isatty()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        with self._surviving():
            self._stream.write(text)
        return len(text)

    def flush(self) -> None:
        with self._surviving():
            self._stream.flush()

    @contextmanager
    def _surviving(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            os.dup2(self._nowhere.fileno(), self._stream.fileno())
            has_no_reader = isinstance(error, ConnectionError) or error.errno == errno.EBADF or self._is_terminal
            if self._carries_result and not has_no_reader:
                raise OSError(f"cannot write to standard output: {error.strerror}") from None
