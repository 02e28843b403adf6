"""The exported tables, solved with nothing but what they say."""

import json
from collections import defaultdict

import clarabel
import numpy as np
import pytest
from output_samples import (
    case_named,
    contents,
    evaluated,
    expected,
    plan_file,
    records,
    with_own_patterns,
    without_flows,
)
from scipy import sparse

import hsrbilevel as hb
from hsrbilevel.cli.main import run
from hsrbilevel.models.untimed.gmns import write_gmns


def table(folder, name):
    return records(folder / f"{name}.csv", "utf-8")


def column(rows, name):
    return np.array([float(row[name]) for row in rows])


def all_paths(links, start, end):
    """Through any node, centroids included, as the least careful tool would."""
    leaving = defaultdict(list)
    for at, link in enumerate(links):
        leaving[link["from_node_id"]].append(at)
    unfinished = [[at] for at in leaving[start]]
    while unfinished:
        path = unfinished.pop()
        head = links[path[-1]]["to_node_id"]
        if head == end:
            yield path
        unfinished += [[*path, at] for at in leaving[head]]


def equilibrium(folder):
    """Each link's volume, and the Beckmann sum, by a general quadratic programme over paths."""
    links, demand = table(folder, "link"), table(folder, "demand")
    centroid = {node["zone_id"]: node["node_id"] for node in table(folder, "node")}
    paths = [
        (pair, path)
        for pair, row in enumerate(demand)
        for path in all_paths(links, centroid[row["o_zone_id"]], centroid[row["d_zone_id"]])
    ]
    uses, serves = np.zeros((len(links), len(paths))), np.zeros((len(demand), len(paths)))
    for at, (pair, path) in enumerate(paths):
        assert len({(links[link]["period"], links[link]["pattern"]) for link in path}) == 1, "a path changes trains"
        uses[path, at] = serves[pair, at] = 1
    assert (column(links, "vdf_beta") == 1).all()
    free = column(links, "vdf_fftt")
    slope = free * column(links, "vdf_alpha") / (column(links, "capacity") * column(links, "lanes"))
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.tol_gap_abs, settings.tol_gap_rel = False, 1e-12, 1e-12
    solution = clarabel.DefaultSolver(
        sparse.csc_matrix(np.triu(uses.T * slope @ uses)),
        uses.T @ free,
        sparse.csc_matrix(np.vstack([serves, -np.eye(len(paths))])),
        np.concatenate([column(demand, "volume"), np.zeros(len(paths))]),
        [clarabel.ZeroConeT(len(demand)), clarabel.NonnegativeConeT(len(paths))],
        settings,
    ).solve()
    return uses @ solution.x, solution.obj_val


@pytest.mark.parametrize(
    ("name", "formulation"), [("tiny", "consistent"), ("beijing-xian", "consistent"), ("beijing-xian", "literal")]
)
def test_a_general_solver_finds_our_flows(name, formulation, tmp_path):
    case, plan = case_named(name), evaluated(name).plan
    write_gmns(case, plan, tmp_path, formulation)
    volumes, beckmann = equilibrium(tmp_path)
    links, arcs = table(tmp_path, "link"), hb.evaluate(case, plan, formulation=formulation).arcs
    ours = {row[:5]: row[5] for row in arcs.rows()}
    keys = ("period", "pattern", "facility_type", "from_station", "to_station")
    assert len(links) == len(ours)
    assert volumes == pytest.approx([ours[tuple(map(link.get, keys))] for link in links], abs=1e-3)
    assert volumes == pytest.approx(column(links, "ref_volume"), abs=1e-3)
    known = expected(name, f"{name}.best-daily-quota", formulation=formulation)
    assert beckmann == pytest.approx(known["beckmann"], abs=0.02)


def test_no_link_is_free_even_where_the_model_charges_nothing(tmp_path):
    tiny = case_named("tiny")
    free = [hb.Protection(row.level, row.station_class, 0, 0) for row in tiny.protection]
    case = tiny.replace(protection=free, unit_cost=0, services=())
    trains = [[1, 0, 0, 1], [0, 1, 0, 0], [0, 0, 2, 0]]
    write_gmns(case, trains, tmp_path)
    links = table(tmp_path, "link")
    assert column(links, "vdf_fftt").min() > 0
    assert 60 * column(links, "length") / column(links, "free_speed") == pytest.approx(column(links, "vdf_fftt"))
    assert equilibrium(tmp_path)[1] == pytest.approx(hb.evaluate(case, trains).equilibrium.beckmann, rel=1e-8)


def test_the_tables_are_laid_out_as_tools_expect(tmp_path):
    result = with_own_patterns()
    write_gmns(result.case, result.plan, tmp_path)
    nodes, links, zones = (table(tmp_path, name) for name in ("node", "link", "zone"))
    assert {"node_id", "x_coord", "y_coord"} <= nodes[0].keys()
    assert {"link_id", "from_node_id", "to_node_id", "directed"} <= links[0].keys()
    assert len(zones) == 2 * 22
    assert [node["node_id"] for node in nodes] == [str(number + 1) for number in range(len(nodes))]
    assert [node["zone_id"] for node in nodes if node["zone_id"]] == [node["node_id"] for node in nodes[: len(zones)]]
    assert len({(node["x_coord"], node["y_coord"]) for node in nodes}) == len(nodes)
    assert (np.diff(column(links, "from_node_id")) >= 0).all()
    assert {link["pattern"] for link in links} == {"9", "2"}
    assert column(table(tmp_path, "demand"), "volume").sum() == pytest.approx(result.case.demand.sum())


def test_a_plan_that_leaves_a_pair_unserved_is_refused(tmp_path):
    with pytest.raises(hb.InputError, match="no train serves A → B"):
        write_gmns(case_named("tiny"), without_flows().plan, tmp_path / "out")
    assert contents(tmp_path) == {}


def test_the_command_replaces_its_own_export_and_no_other_network(tmp_path, capsys):
    command = ["export", "beijing-xian", str(plan_file("beijing-xian")), "--gmns", str(tmp_path)]
    assert run([*command, "--json"]) == 0
    assert json.loads(capsys.readouterr().out).items() >= {"zones": 18, "pairs": 45}.items()
    assert run([*command, "--formulation", "literal", "--quiet"]) == 0
    (tmp_path / "config.csv").write_text("dataset_name\nmy roads\n")
    before = contents(tmp_path)
    assert run(command) == 2
    assert "other than an earlier export" in capsys.readouterr().err
    assert contents(tmp_path) == before
