"""On a real Dask cluster, which listens on loopback only."""

import json
import socket
import subprocess
import sys
import time

import pytest
from distributed import Client
from scenarios.watching import after

import geotransport as gt
from geotransport.studies.scenarios import cluster

STUDY = {
    "scenario": {"name": "fails", "close": ["S1"], "max-km": 1},
    "outage": {},
    "random": {"draws": 100},
}
_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        self.scheduler = self._start("dask_scheduler", "--port", "0")

    def _start(self, program, *options):
        command = [sys.executable, "-m", f"distributed.cli.{program}", *_LOOPBACK, *options]
        with (self.folder / "dask.log").open("ab") as log:
            self.processes.append(
                subprocess.Popen([*command, "--scheduler-file", self.folder / "dask.json"], stderr=log)
            )
        return self.processes[-1]

    def add_worker(self, name):
        options = ("--no-nanny", "--nthreads", "1", "--local-directory", self.folder, "--death-timeout", "60")
        return self._start("dask_worker", "--name", name, *options)

    @property
    def address(self):
        for _ in range(600):
            try:
                return json.loads((self.folder / "dask.json").read_text())["address"]
            except (OSError, ValueError):
                time.sleep(0.1)
        pytest.fail((self.folder / "dask.log").read_text())


@pytest.fixture
def dask(tmp_path):
    running = Cluster(tmp_path)
    yield running
    for process in running.processes:
        process.kill()
        process.wait()


@pytest.mark.slow
def test_results_are_the_same_though_every_first_worker_is_lost(dask, tied, forget):
    first, second = dask.add_worker("first"), dask.add_worker("second")
    alone = gt.run_scenarios(STUDY, base=tied, workers=1)
    forget()

    def replace_the_last():
        second.kill()
        dask.add_worker("late")

    with Client(dask.address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=60)
        with after({5: first.kill, 15: replace_the_last}):
            spread = gt.run_scenarios(STUDY, base=tied, scheduler=dask.address)
        solved = client.run(lambda dask_worker: (dask_worker.name, dask_worker.state.executed_count))
    ((name, count),) = solved.values()
    assert name == "late" and count > 1
    assert spread._study.results == alone._study.results
    assert list(spread.table.name[spread.table.status != "optimal"]) == ["fails"]


@pytest.mark.slow
def test_a_lost_scheduler_is_an_error_and_the_study_resumes(dask, tied, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_S", 2)
    dask.add_worker("only")
    with after({5: dask.scheduler.kill}), pytest.raises(gt.GeotransportError, match="scheduler was lost"):
        gt.run_scenarios(STUDY, base=tied, scheduler=dask.address)
    resumed = gt.run_scenarios(STUDY, base=tied, workers=1)
    assert 5 <= resumed._study.reused < len(resumed.table)
    assert list(resumed.table.name[resumed.table.status != "optimal"]) == ["fails"]


def test_a_cluster_with_no_worker_is_not_waited_for_for_ever(dask, cli, write_study, monkeypatch):
    monkeypatch.setattr(cluster, "_WITHOUT_WORKERS_S", 0)
    run = cli("scenarios", write_study("[[outage]]"), "--scheduler", dask.address)
    assert (run.status, "has had no worker" in run.err) == (1, True)


def test_the_missing_extra_is_named(cli, write_study, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    run = cli("scenarios", write_study("[[outage]]"), "--scheduler", "")
    assert (run.status, 'pip install ".[cluster]"' in run.err) == (1, True)


def test_a_wrong_address_is_an_error_and_nothing_is_solved_here_instead(cli, write_study, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.2)
    study = write_study("[[outage]]")
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        run = cli("scenarios", study, "--scheduler", f"127.0.0.1:{closed.getsockname()[1]}")
    assert (run.status, run.out, "No Dask scheduler answers" in run.err) == (1, "", True)
    for address in ("", "ftp://127.0.0.1:1", "tcp://127.0.0.1:port"):
        assert cli("scenarios", study, "--scheduler", address).status == 2
