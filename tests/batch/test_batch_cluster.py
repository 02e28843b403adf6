"""Batches on a Dask scheduler and workers that the tests start on the loopback address."""

import json
import os
import runpy
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import dask
import distributed
import pytest
from distributed import Client

import hsrbilevel as hb
from hsrbilevel.batch.placement import Placement
from hsrbilevel.batch.records import record_of
from hsrbilevel.batch.task import Task
from hsrbilevel.formats.scenarios import given_scenarios
from tests.batch.batch_support import (
    PATIENCE,
    TINY,
    batch,
    contents,
    record_or_die,
    records,
    started,
    started_batch,
    tiny,
    wait_until,
)

SILENT = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


@contextmanager
def scheduler_in(folder, *options):
    file = folder / "scheduler.json"
    options = (*LOOPBACK, "--port", 0, "--scheduler-file", file, *options)
    with started("-m", "dask", "scheduler", *options, **SILENT) as process:
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        yield process, json.loads(file.read_text())["address"]


def worker_in(folder, address, name, nanny=False):
    arguments = ("--nthreads", 1, "--nanny" if nanny else "--no-nanny", "--name", name, "--local-directory", folder)
    return started("-m", "dask", "worker", address, *LOOPBACK, *arguments, cwd=folder, **SILENT)


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    """A client of a scheduler with one worker."""
    folder = tmp_path_factory.mktemp("cluster")
    with (
        scheduler_in(folder) as (_, address),
        worker_in(folder, address, "steady"),
        Client(address, set_as_default=False) as client,
    ):
        client.wait_for_workers(1, PATIENCE)
        yield client


def test_losing_one_of_two_workers_in_mid_run_changes_nothing(client, tmp_path):
    arguments, address, out = ("--sample", 30, "--spread", 0.02), client.scheduler.address, tmp_path / "cluster"
    with worker_in(tmp_path, address, "doomed") as doomed:
        client.wait_for_workers(2, PATIENCE)
        workers = client.scheduler_info()["workers"]
        place = next(place for place, worker in workers.items() if worker["name"] == "doomed")
        with started_batch(out, *arguments, "--scheduler", address) as process:
            wait_until(lambda: len(records(out)) >= 4 and client.processing()[place])
            doomed.kill()
            assert len(records(out)) < 30
            errors = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 0, errors
    batch(tmp_path / "local", *arguments)
    assert contents(out) == contents(tmp_path / "local")


def test_the_case_is_sent_once_and_few_tasks_are_in_flight(client, monkeypatch):
    case, sizes, submit = tiny().replace(source="x" * 100_000), [], client.submit

    def measuring_submit(function, *arguments, **options):
        sizes.append(sum(len(each) for each in arguments if isinstance(each, bytes)))
        return submit(function, *arguments, **options)

    monkeypatch.setattr(client, "submit", measuring_submit)
    for number, (name, result) in enumerate(hb.solve_many(case, executor=client, sample=20, spread=0.02), 1):
        assert (name, result.plan is None) == (f"sample-{number}", False)
        assert len(sizes) <= number + 9
    assert [size > 100_000 for size in sizes] == [True] + [False] * 20
    wait_until(lambda: not any(client.has_what().values()))


def test_an_address_and_dasks_own_executor_give_the_results_of_solve(client):
    expected = [("usual", hb.solve(tiny(), seed=2))]
    for placing in ({"scheduler": client.scheduler.address}, {"executor": client.get_executor()}):
        assert list(hb.solve_many(tiny(), {"usual": tiny().demand}, **placing, seed=2)) == expected


def test_a_worker_with_another_release_stops_the_run(client, monkeypatch):
    monkeypatch.setattr("hsrbilevel.batch.cluster.__version__", "0.0.0")
    with pytest.raises(ConnectionError, match=r"every worker needs hsrbilevel 0\.0\.0"):
        list(hb.solve_many(tiny(), executor=client, sample=3))


@pytest.mark.parametrize("who", ["scheduler", "workers"])
def test_another_version_of_dask_is_named(client, monkeypatch, who):
    versions = client.get_versions()
    for each in [versions[who]] if who == "scheduler" else versions[who].values():
        each["packages"]["distributed"] = "2020.12.0"
    monkeypatch.setattr(client, "get_versions", lambda: versions)
    with pytest.raises(ConnectionError, match=rf"has Dask 2020\.12\.0; .* need Dask {distributed.__version__}"):
        list(hb.solve_many(tiny(), executor=client, sample=1))


def test_leaving_ends_the_tasks_that_are_running(client):
    def running():
        return sum(client.run(lambda dask_worker: len(dask_worker.active_threads)).values())

    def one_and_then_ctrl_c():
        yield from given_scenarios(tiny(), {"endless": tiny().demand})
        wait_until(running)
        raise KeyboardInterrupt

    task = Task.checked(tiny(), record_of, {"method": "ga", "generations": 10**9, "threads": 1})
    with pytest.raises(KeyboardInterrupt):
        next(Placement(client).answers(task, one_and_then_ctrl_c(), in_order=True))
    wait_until(lambda: not running())


def test_a_scenario_that_only_waited_on_a_dying_worker_is_solved(tmp_path, monkeypatch):
    monkeypatch.setenv("DASK_DISTRIBUTED__SCHEDULER__ALLOWED_FAILURES", "0")
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(sys.path))
    scenarios = given_scenarios(tiny(), dict.fromkeys(["fatal", "waiting"], tiny().demand))
    task = Task.checked(tiny(), record_or_die, {"threads": 1})
    with scheduler_in(tmp_path) as (_, address), worker_in(tmp_path, address, "revived", nanny=True):
        answers = Placement(scheduler=address).answers(task, scenarios, in_order=True)
        assert [record.status for _, record in answers] == ["error", "optimal"]


def certificate(folder, name):
    """A file with a key and its own certificate."""
    path = folder / f"{name}.pem"
    key = ["-newkey", "rsa:2048", "-nodes", "-keyout", path]
    subprocess.run(["openssl", "req", "-x509", *key, "-out", path, "-subj", f"/CN={name}"], check=True, **SILENT)
    return str(path)


@pytest.mark.skipif(not shutil.which("openssl"), reason="openssl makes the certificates")
def test_trouble_with_certificates_is_named(tmp_path):
    right, wrong = certificate(tmp_path, "right"), certificate(tmp_path, "wrong")
    with scheduler_in(tmp_path, "--protocol", "tls", "--tls-ca-file", right, "--tls-cert", right) as (_, address):
        for authority, own, words in [
            (wrong, right, "TLS failed"),
            (right, wrong, "TLS failed"),
            (right, str(tmp_path / "none.pem"), r"cannot load .*none\.pem"),
            (None, None, "needs the certificates"),
        ]:
            settings = {"distributed.comm.tls.ca-file": authority, "distributed.comm.tls.client.cert": own}
            with dask.config.set(settings), pytest.raises((ConnectionError, hb.InputError), match=words):
                list(hb.solve_many(tiny(), sample=1, scheduler=address))
        with pytest.raises(ConnectionError, match="needs no tls://"):
            list(hb.solve_many(tiny(), sample=1, scheduler=address.replace("tls", "tcp")))


def test_the_dask_example_runs(client, monkeypatch, capsys):
    example = Path(__file__).parents[2] / "examples" / "dask_run.py"
    monkeypatch.setattr(
        sys, "argv", [str(example), str(TINY), "--scheduler", client.scheduler.address, "--sample", "2"]
    )
    runpy.run_path(str(example), run_name="__main__")
    assert "2 of 2 scenarios have a plan" in capsys.readouterr().out


def test_a_scheduler_without_workers_is_waited_for_and_its_loss_is_an_error(tmp_path):
    with (
        scheduler_in(tmp_path) as (scheduler, address),
        started_batch(tmp_path / "out", "--sample", 3, "--scheduler", address, "--quiet") as process,
    ):
        assert "has no workers" in process.stderr.readline()
        scheduler.kill()
        errors = process.communicate(timeout=PATIENCE)[1]
    assert process.returncode == 2
    assert errors == f"error: lost the connection to the Dask scheduler at {address}\n"


def test_an_unreachable_scheduler_is_named(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("hsrbilevel.batch.connection.CONNECT_SECONDS", 0.3)
    # A port that is bound and not listening refuses connections, and nothing else can take it.
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        assert batch(tmp_path, "--sample", 2, "--scheduler", address) == 2
    assert f"error: no Dask scheduler answered at {address}" in capsys.readouterr().err


@pytest.mark.parametrize("address", ["", "nonsense://127.0.0.1:0", "tcp://127.0.0.1:port"])
def test_a_malformed_address_is_bad_input(address):
    with pytest.raises(hb.InputError, match="scheduler"):
        list(hb.solve_many(tiny(), sample=1, scheduler=address))


def test_without_dask_the_extra_is_named(tmp_path, capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert batch(tmp_path, "--sample", 2, "--scheduler", "tcp://127.0.0.1:0") == 2
    assert "hsrbilevel[cluster]" in capsys.readouterr().err
