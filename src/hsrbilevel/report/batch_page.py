"""The words and tables of a batch's page."""

from collections import Counter
from typing import TYPE_CHECKING

from hsrbilevel.common.phrases import counted
from hsrbilevel.report.batch_exhibits import exhibits
from hsrbilevel.report.page import Listing, money, render, setting_facts
from hsrbilevel.tables.name_lists import split_names

if TYPE_CHECKING:
    from hsrbilevel.batch import Batch

_STATISTICS = {"min": "Least", "p05": "5%", "median": "Median", "p95": "95%", "max": "Most", "mean": "Mean"}
_MOST_SERVICES = 15


def batch_page(batch: "Batch") -> str:
    summary = batch.summary
    statuses = Counter(summary["status"].tolist())
    outcomes = zip(summary["scenario"].tolist(), summary["status"].tolist(), summary["message"].tolist(), strict=True)
    return render(
        "batch.html",
        case=batch.case,
        answer=_answer(batch, statuses),
        is_complete=set(statuses) <= {"optimal", "feasible"},
        tiles=[("Scenarios", f"{summary.height:,}")]
        + [(status.capitalize(), f"{count:,}") for status, count in statuses.most_common()],
        spread=_spread(batch),
        failures=[
            f"{scenario}: {message or status}"
            for scenario, status, message in outcomes
            if status not in ("optimal", "feasible", "pending")
        ],
        exhibits=exhibits(batch),
        services=_services(batch) if batch.services.height else None,
        run=[*setting_facts(batch.settings), ("hsrbilevel", batch.version)],
    )


def _answer(batch: "Batch", statuses: Counter[str]) -> str:
    profit, trains = batch.spread["profit"], batch.spread["trains"]
    unfinished = f" The batch is unfinished: {statuses['pending']:,} to go." if statuses["pending"] else ""
    if profit is None or trains is None:
        return "No scenario has a plan." + unfinished
    fleet = counted(trains["max"], "train")
    fleet = fleet if trains["min"] == trains["max"] else f"{trains['min']:,.0f} to {fleet}"
    return (
        f"Plans for {statuses['optimal'] + statuses['feasible']:,} of {counted(statuses.total(), 'scenario')} run "
        f"{fleet}, at a mean {'loss' if profit['mean'] < 0 else 'profit'} of {money(abs(profit['mean']))} "
        f"{batch.case.currency} a day.{unfinished}"
    )


def _spread(batch: "Batch") -> Listing | None:
    profit, trains = batch.spread["profit"], batch.spread["trains"]
    if profit is None or trains is None:
        return None
    columns = _STATISTICS | {"std": "Std. dev."}
    rows = [
        [f"Profit, {batch.case.currency}", *(money(profit[key]) for key in columns)],
        ["Trains", *(f"{trains[key]:,.1f}".removesuffix(".0") for key in columns)],
    ]
    return Listing(["", *columns.values()], [False] + [True] * len(columns), rows)


def _services(batch: "Batch") -> Listing:
    columns = (batch.services[name][:_MOST_SERVICES] for name in ("period", "pattern", "share", "mean_trains", "stops"))
    rows = [
        [period, pattern, f"{share:.0%}", f"{trains:.1f}", ", ".join(split_names(stops))]
        for period, pattern, share, trains, stops in zip(*(column.tolist() for column in columns), strict=True)
    ]
    return Listing(["Period", "Pattern", "Plans", "Trains", "Stops"], [False, False, True, True, False], rows)
