"""Runs a command, then writes its exit status, seconds and peak bytes to a file.

A child's peak memory starts from its parent's. So a small process must stand between the benchmarks and the command.
"""

import os
import sys
import time


def main(report: str, *command: str) -> None:
    started = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawn(command[0], command, os.environ), 0)
    seconds = time.perf_counter() - started
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    with os.fdopen(os.open(report, os.O_WRONLY | os.O_CREAT), "w") as file:
        print(os.waitstatus_to_exitcode(status), seconds, peak, file=file)


if __name__ == "__main__":
    main(*sys.argv[1:])
