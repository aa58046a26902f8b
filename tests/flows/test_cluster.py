"""A real Dask scheduler and two worker processes, on loopback."""

from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from distributed import Client

from tests.support.commands import ask
from tests.support.manual import documented
from tests.support.processes import free_port, running, wait_until

PAGE = "docs/clusters-and-schedules.md"


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def scheduler(port, tmp_path):
    with (
        running(*documented(PAGE, "dask scheduler", port), log=tmp_path / "scheduler.log"),
        Client(f"tcp://127.0.0.1:{port}", timeout=120, set_as_default=False) as client,
    ):
        yield client


def test_a_cluster_gives_the_same_results_even_if_a_worker_dies(viability, history, scheduler, port, tmp_path):
    address, (_, *assess) = scheduler.scheduler.address, documented(PAGE, "viability assess", port)
    assert "has no workers" in viability(*assess, code=1).err
    with running(*documented(PAGE, "dask worker", port), log=tmp_path / "workers.log"):
        scheduler.wait_for_workers(2, timeout=120)
        pids = scheduler.run(lambda: psutil.Process().pid)

        def kill_a_busy_worker():
            busy = wait_until(lambda: [worker for worker, tasks in scheduler.processing().items() if tasks])
            psutil.Process(pids[busy[0]]).kill()
            return busy[0]

        with ThreadPoolExecutor(1) as thread:
            killing = thread.submit(kill_a_busy_worker)
            said = viability(*assess, "--like", 1, "--load", 1).err
        assert "on 2 Dask workers" in said and "the cluster lost 1 worker" in said
        assert killing.result() not in scheduler.nthreads()
        digests = ask("SELECT results_digest FROM runs ORDER BY run_id")["results_digest"]
        assert digests[0] == digests[-1]
        viability("verify")
        for run in range(4, len(digests)):  # a backtest and the studies
            assert "difference is 0 " in viability("replay", run, "--scheduler", address).out


def test_a_wrong_address_is_explained(viability, example):
    assert "Cannot reach the Dask scheduler" in viability("assess", "--scheduler", "pigeon://127.0.0.1", code=1).err
