"""How do profit and the number of trains move as demand grows? The answer is a pandas DataFrame."""

import argparse

import pandas as pd

import hsrbilevel as hb


def demand_study(case: hb.Case, growth: list[float], jobs: int) -> pd.DataFrame:
    scenarios = {factor: case.demand * factor for factor in growth}
    rows = [
        {
            "growth": factor,
            "demand_t": result.case.demand.sum(),
            "status": result.status,
            "profit": result.profit,
            "trains": result.trains,
            "load_factor": result.load_factor,
        }
        for factor, result in hb.solve_many(case, scenarios, jobs=jobs)
    ]
    return pd.DataFrame(rows).set_index("growth")


# The worker processes import this file, so the study must start only in the main one.
if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", default="beijing-xian")
    parser.add_argument("--growth", type=float, nargs="+", default=[0.8, 0.9, 1.0, 1.1, 1.2, 1.5])
    parser.add_argument("--jobs", type=int, default=2)
    args = parser.parse_args()
    print(demand_study(hb.load_case(args.case), args.growth, args.jobs).round(2).to_string())
