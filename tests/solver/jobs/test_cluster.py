"""Against a real scheduler and two workers, all on loopback."""

import json
import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path

import psutil
import pytest

import paraphylo
from paraphylo.errors import Cancelled, ComputeError, InputError
from paraphylo.jobs.killing import kill_tree
from paraphylo.jobs.opening import open_workers
from paraphylo.progress import Progress
from tests.processes import UNDER_WINE, all_end, hang_in_a_child, pids_in, wait_until
from tests.solver.orthology.test_selective import hits_of

if UNDER_WINE:
    pytest.skip(
        "Dask waits for the coarse ticks of Windows' clock, which Wine lacks", allow_module_level=True
    )
distributed = pytest.importorskip("distributed", reason="the cluster extra is not installed")
from paraphylo.jobs.cluster import ClusterWorkers  # noqa: E402

ROOT = Path(__file__).parents[3]


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []
        info = folder / "scheduler.json"
        self.scheduler = self.dask("scheduler", "--port", "0", "--scheduler-file", info)

        def address():
            with suppress(OSError, ValueError):
                return json.loads(info.read_text())["address"]

        self.address = wait_until(address)
        self.workers = [self.dask("worker", self.address, "--nthreads", "1", "--no-nanny") for _ in range(2)]
        with distributed.Client(self.address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)

    def dask(self, *arguments):
        # Each has a working folder and a home of its own, as on machines that share no disk.
        home = self.folder / str(len(self.processes))
        home.mkdir()
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *map(str, arguments), *local],
            cwd=home,
            env={**os.environ, "PYTHONPATH": str(ROOT), "PARAPHYLO_HOME": str(home), "TMPDIR": str(home)},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.processes.append(process)
        return process

    def stop(self):
        for process in self.processes:
            if process.poll() is None:
                kill_tree(psutil.Process(process.pid))
            process.wait()


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    started = Cluster(tmp_path_factory.mktemp("cluster"))
    yield started
    started.stop()


@pytest.fixture
def own_cluster(tmp_path):
    started = Cluster(tmp_path)
    yield started
    started.stop()


def outcome(dataset, progress=None, **settings):
    result = paraphylo.analyse(dataset, paraphylo.Settings(bootstrap=10, **settings), progress=progress)
    return paraphylo.summarise(result) | {"settings": None}, paraphylo.species_tree_text(result, "phyloxml")


def test_a_run_on_the_cluster_equals_a_local_one_and_reports_progress(cluster):
    dataset, updates = paraphylo.load([paraphylo.example_path()]), []
    assert outcome(dataset, Progress(updates.append), scheduler=cluster.address) == outcome(dataset)
    assert any(0 < (update.fraction or 0) <= 1 for update in updates)


def test_the_selective_search_gives_the_same_hits_on_a_cluster(cluster):
    local = hits_of(species="ABCFGIK", cache_gb=0)
    with open_workers(paraphylo.Settings(scheduler=cluster.address), Progress()) as workers:
        assert hits_of(species="ABCFGIK", cache_gb=0, workers=workers) == local


def test_jobs_run_on_both_workers_and_their_errors_come_back(cluster):
    def refuse(_):
        raise InputError("Bad.", "Mend it.")

    with ClusterWorkers(cluster.address, Progress()) as workers:
        parents = workers.map(lambda _: time.sleep(0.05) or os.getppid(), range(12), Progress())
        assert set(parents) == {worker.pid for worker in cluster.workers}
        with pytest.raises(InputError, match="Mend it"):
            workers.map(refuse, [1], Progress())


def test_cancel_ends_a_job_that_is_running_on_the_cluster(cluster, tmp_path):
    progress, marker = Progress(), tmp_path / "pids"
    threading.Thread(target=lambda: pids_in(marker) and progress.cancel(), daemon=True).start()
    with ClusterWorkers(cluster.address, progress) as workers, pytest.raises(Cancelled):
        workers.map(hang_in_a_child, [marker], progress)
    assert all_end(pids_in(marker))


def test_a_client_that_is_killed_leaves_no_job_running(cluster, tmp_path):
    marker = tmp_path / "pids"
    script = (
        "import sys; from paraphylo.jobs.cluster import ClusterWorkers, Progress;"
        "from tests.processes import hang_in_a_child;"
        "ClusterWorkers(sys.argv[1], Progress()).map(hang_in_a_child, [sys.argv[2]], Progress())"
    )
    with subprocess.Popen([sys.executable, "-c", script, cluster.address, marker], cwd=ROOT) as client:
        pids = pids_in(marker)
        client.kill()
    assert all_end(pids)


def test_a_lost_worker_loses_nothing_and_a_lost_scheduler_gives_a_message(own_cluster):
    def square(x):
        time.sleep(0.05)
        return x * x

    with ClusterWorkers(own_cluster.address, Progress()) as workers:
        results = {}
        for position, value in workers.completed(square, range(40), Progress()):
            results[position] = value
            if len(results) == 10:
                own_cluster.workers[0].kill()
        assert results == {x: x * x for x in range(40)}

        with pytest.raises(ComputeError, match="was lost"):
            for _ in workers.completed(square, range(40), Progress()):
                own_cluster.scheduler.kill()


def test_an_unreachable_scheduler_gives_a_message():
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(ComputeError, match=f"No Dask scheduler answers at {address}"):
            ClusterWorkers(address, Progress())
