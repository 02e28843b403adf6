"""One equilibrium under train-quota and shared-hold, against PIQP."""

from collections.abc import Iterator
from functools import partial

import hsrbilevel as hb
from benchmarks.kernels import kernel_call
from benchmarks.peers.quadratic import piqp_call, programme_of, tuned
from benchmarks.tables import Agreement, Table, at_least
from benchmarks.timing import interleaved
from benchmarks.workloads import ACCURACY, crowded_workload, hard_rule_workloads, plans_for_peers

NOTE = """From cold, one thread, to 1e-6 of revenue. PIQP is set up as for `daily-quota`, with the limits as bounds \
on its variables. *Small holds* lie halfway between the mean load on the busiest section and the greatest load that a \
train takes without them. *Binding* counts the limits that PIQP's flows reach, to 0.1%."""

CROWDED_NOTE = """`shared-hold`, with 0 to 18 t between every two stations and the fewest all-stop trains that \
hold it, in the best paid periods. The time includes the result's tables."""

COLUMNS = ["plan", "rule", "trains", "binding", "kernel", "PIQP", "ratio", "our error", "PIQP's error"]


def measure(quick: bool) -> Iterator[Table]:
    table = Table("One equilibrium under the hard rules", NOTE, COLUMNS)
    for load in hard_rule_workloads(plans_for_peers(quick)):
        peer = tuned(piqp_call, load, quick)
        ours, theirs = interleaved({"ours": kernel_call(load), "PIQP": peer.solve}, 0 if quick else 0.5, 1).values()
        excess = programme_of(load).excess(theirs.answer)
        table.add(
            load.name,
            load.capacity,
            int(load.trains.sum()),
            f"{(excess > -1e-3).sum():,} of {len(excess):,}",
            ours.per(),
            theirs.per(),
            at_least(3, f"{load.capacity} against PIQP, {load.name}", theirs.over(ours)),
            Agreement(load.error(ours.answer), ACCURACY),
            Agreement(peer.error, ACCURACY),
        )
    yield table
    yield _crowded(quick)


def _crowded(quick: bool) -> Table:
    columns = ["case", "trains", "`hb.evaluate`", "sweeps", "relative gap", "against PIQP"]
    table = Table("Nearly full holds on a long line", CROWDED_NOTE, columns)
    load = crowded_workload(40 if quick else 60)
    timing = interleaved({"ours": partial(hb.evaluate, load.case, load.trains)}, 0 if quick else 1)["ours"]
    equilibrium = timing.answer.equilibrium
    checks = Agreement(equilibrium.relative_gap, 1e-10), Agreement(tuned(piqp_call, load, True).error, ACCURACY)
    table.add(load.name, int(load.trains.sum()), timing.per(), equilibrium.iterations, *checks)
    return table
