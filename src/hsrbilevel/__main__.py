"""The `hsrbilevel` command."""

import gc
import os
import sys

from hsrbilevel.cli import signals, streams, terminal


def main() -> int:
    # Nothing here needs BLAS, whose idle threads would spin on cores that --threads did not grant.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and figures make many objects and little garbage.
    gc.set_threshold(50_000)
    streams.outlast_readers()
    try:
        with signals.as_interrupts():
            from hsrbilevel.cli.main import run

            status = run(sys.argv[1:])
    except KeyboardInterrupt:
        terminal.note("Interrupted.")
        status = terminal.INTERRUPTED
    finally:
        gc.freeze()  # spares the collection at exit
    return terminal.TERMINATED if status == terminal.INTERRUPTED and signals.was_terminated() else status


if __name__ == "__main__":
    sys.exit(main())
