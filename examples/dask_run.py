"""Solve random demands on a Dask cluster: the one at --scheduler, or else two workers on this machine.

It needs the extra hsrbilevel[cluster], here and on every worker.
"""

import argparse
import statistics
from contextlib import ExitStack

from distributed import Client, LocalCluster

import hsrbilevel as hb

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", default="beijing-xian")
    parser.add_argument("--scheduler", metavar="ADDRESS")
    parser.add_argument("--sample", type=int, default=20)
    args = parser.parse_args()
    case = hb.load_case(args.case)
    with ExitStack() as stack:
        # One thread for each worker process: parts of the search hold Python's lock.
        local = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
        client = stack.enter_context(Client(args.scheduler or stack.enter_context(LocalCluster(**local))))
        results = hb.solve_many(case, executor=client, sample=args.sample, spread=0.02, seed=1)
        profits = [result.profit for _, result in results if result.profit is not None]
    print(f"{len(profits)} of {args.sample} scenarios have a plan.")
    if profits:
        print(
            f"Profit: {min(profits):,.0f} to {max(profits):,.0f}, with a median of {statistics.median(profits):,.0f}."
        )
