"""The `hsrbilevel` command."""

import gc
import os
import sys


def main() -> int:
    # Nothing here needs BLAS, whose idle threads would spin on cores that --threads did not grant.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Imports and figures make many objects and little garbage.
    gc.set_threshold(50_000)
    try:
        from hsrbilevel.cli.main import run

        return run(sys.argv[1:])
    except KeyboardInterrupt:
        print("Interrupted.", file=sys.stderr)
        return 130
    finally:
        gc.freeze()  # spares the collection at exit


if __name__ == "__main__":
    sys.exit(main())
