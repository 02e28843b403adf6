"""Folders that another release saved open, and resume."""

import dataclasses
import json
import shutil

import numpy as np
import pytest

import hsrbilevel as hb
from hsrbilevel.batch import is_batch_folder
from hsrbilevel.batch import records as records_module
from hsrbilevel.batch.manifest import case_digest
from tests.batch.batch_support import DATA, SAMPLE, batch, best_tiny_profit, contents, rerun, summary, tiny, write_rows


def test_a_folder_of_format_1_opens():
    saved = hb.load_batch(SAMPLE)
    assert is_batch_folder(SAMPLE)
    assert saved.case == tiny()
    assert saved.scenarios == ("usual", "Quiet day", "flood", "typo")
    assert saved.summary["status"].tolist()[2:] == ["infeasible", "error"]
    assert saved.summary["profit"][0] == pytest.approx(best_tiny_profit("daily-quota"), abs=1)
    assert saved.plan("flood") is None
    quiet = hb.evaluate(saved.case_of("Quiet day"), saved.plan("Quiet day"))
    assert quiet.profit == pytest.approx(saved.summary["profit"][1], abs=1)
    assert saved.summary.to_pandas().shape[0] == saved.summary.to_polars().height == 4
    assert repr(saved) == "<Batch 'Tiny': 4 scenarios, 2 with a plan>"


@pytest.mark.parametrize(
    ("manifest", "words"),
    [('{"format": 3}', "is in format 3"), ('{"format": 1', "damaged"), ("[]", "damaged"), ('{"format": 1}', "damaged")],
)
def test_a_newer_or_damaged_folder_is_refused_and_left_alone(tmp_path, capsys, manifest, words):
    out = shutil.copytree(SAMPLE, tmp_path / "out")
    (out / "batch.json").write_text(manifest)
    before = contents(out)
    with pytest.raises(hb.InputError, match=words):
        hb.load_batch(out)
    assert batch(out, "--sample", 1) == 2
    assert words in capsys.readouterr().err
    assert contents(out) == before


@pytest.fixture
def days(tmp_path):
    """The readable scenarios of the sample."""
    saved, rows = hb.load_batch(SAMPLE), [("scenario", "origin", "destination", "tonnes")]
    for name in ("usual", "Quiet day", "flood"):
        demand = saved.case_of(name).demand
        rows += [(name, "ABCDE"[i], "ABCDE"[j], float(demand[i, j])) for i, j in np.argwhere(demand)]
    return write_rows(tmp_path / "days.csv", rows)


@pytest.mark.parametrize("unfinished", [[], ["records/usual.json", "summary.csv", "service_choice.csv"]])
def test_a_later_release_resumes_a_folder_of_release_1(tmp_path, capsys, monkeypatch, days, unfinished):
    monkeypatch.setattr("hsrbilevel.batch.folder.__version__", "7.0.0")
    out = shutil.copytree(SAMPLE, tmp_path / "out")
    for file in unfinished:
        (out / file).unlink()
    assert batch(out, days, "--effort", 2) == 2
    assert rerun(out, capsys, days, status=3) == ((1, 2) if unfinished else (0, 3))
    assert (out / "records" / "flood.json").read_bytes() == (SAMPLE / "records" / "flood.json").read_bytes()
    assert float(summary(out)[0]["profit"]) == pytest.approx(best_tiny_profit("daily-quota"), abs=1)
    assert hb.load_batch(out).version == "0.1.0"


def test_release_1s_records_cannot_vouch_for_a_lost_manifest(tmp_path, capsys, days):
    out = shutil.copytree(SAMPLE, tmp_path / "out")
    (out / "batch.json").write_text("")
    assert rerun(out, capsys, days, "--capacity", "shared-hold", status=3) == (3, 0)
    assert float(summary(out)[0]["profit"]) == pytest.approx(best_tiny_profit("shared-hold"), abs=1)
    assert not (out / "records" / "typo.json").exists()


@pytest.mark.parametrize(
    ("source", "digest"),
    [
        ("beijing-xian", "27fc7f4670cc7996640c13d171cf675ff491c23439335b2ab93bd0cdb222ae2d"),
        (DATA / "formats/1/cases/listed", "2812166c7d2d9de01d54afe7a94d757684bf17edae3f1f0c775a7e949909fc72"),
        (DATA / "formats/1/cases/rule", "cb45acec72f97408a0f9c37d61694338c66c42c1f7f2928d5a0e7182c97ee4b0"),
    ],
    ids=["built-in", "listed", "rule"],
)
def test_a_case_has_the_digest_that_release_1_gave_it(source, digest):
    assert case_digest(hb.load_case(source)) == digest


def with_new_field(record, value, **changes):
    grown = dataclasses.make_dataclass("Grown", [("new", object, None)], bases=(type(record),), frozen=True, init=False)
    copy = grown.__new__(grown)
    vars(copy).update(vars(record), new=value, **changes)
    return copy


def test_a_new_field_changes_a_digest_only_if_it_is_set():
    case = tiny()
    unset = with_new_field(case, None, stations=with_new_field(case.stations, None))
    assert case_digest(unset) == json.loads((SAMPLE / "batch.json").read_text())["case_digest"]
    assert case_digest(with_new_field(case, 0)) != case_digest(case)
    assert case_digest(with_new_field(case, None, stations=with_new_field(case.stations, [0]))) != case_digest(case)


def test_a_record_may_lack_a_new_field_or_have_an_unknown_one(tmp_path, monkeypatch):
    grown = dataclasses.make_dataclass(
        "Grown", [("new", float | None, None)], bases=(records_module.Record,), frozen=True
    )
    monkeypatch.setattr(records_module, "Record", grown)
    out = shutil.copytree(SAMPLE, tmp_path / "out")
    record = out / "records" / "flood.json"
    record.write_text(json.dumps(json.loads(record.read_text()) | {"later": [1]}))
    assert hb.load_batch(out).summary["status"].tolist() == [row["status"] for row in summary(SAMPLE)]
