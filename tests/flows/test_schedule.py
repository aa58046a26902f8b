"""The scheduled deployment, on Prefect's own stock server."""

import os

import httpx

from tests.support.commands import ask, run_command
from tests.support.counts import noisy_walk, stock
from tests.support.manual import documented
from tests.support.processes import free_port, running, wait_until
from viability.orchestration import NO_TELEMETRY

PAGE = "docs/clusters-and-schedules.md"


def test_a_deployment_is_scheduled_and_its_run_is_stored(folder):
    (folder / "counts").mkdir()
    stock("A", noisy_walk(1)).write_csv(folder / "counts/A.csv")
    port = free_port()
    env = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT_")} | NO_TELEMETRY
    env |= {
        "PREFECT_HOME": str(folder / "prefect"),
        "PREFECT_API_URL": f"http://127.0.0.1:{port}/api",
        "PREFECT_RUNNER_POLL_FREQUENCY": "1",
        "PREFECT_SERVER_SERVICES_SCHEDULER_RECENT_DEPLOYMENTS_LOOP_SECONDS": "1",
    }
    api, log = httpx.Client(base_url=env["PREFECT_API_URL"], trust_env=False, timeout=60), folder / "log"

    def listed(kind):
        try:
            return api.post(f"/{kind}/filter", json={}).raise_for_status().json()
        except httpx.ConnectError:
            return None

    with api, running(*documented(PAGE, "prefect server", port), "--no-ui", log=log, env=env):
        wait_until(lambda: listed("deployments") is not None, pause=1)
        with running(*documented(PAGE, "viability schedule", port), log=log, env=env):
            due = min(wait_until(lambda: listed("flow_runs"), pause=1), key=lambda run: run["expected_start_time"])
            assert "-03-01T14:00" in due["expected_start_time"]  # in UTC
            now = {"type": "SCHEDULED", "state_details": {"scheduled_time": "2000-01-01T00:00:00Z"}}
            api.post(f"/flow_runs/{due['id']}/set_state", json={"state": now, "force": True}).raise_for_status()

            def outcome():
                state = api.get(f"/flow_runs/{due['id']}").json()["state_type"]
                return state in ("COMPLETED", "FAILED", "CRASHED") and state

            assert wait_until(outcome, pause=1) == "COMPLETED", log.read_text()
            label, flow_run = ask("SELECT label, flow_run_id FROM runs").row(0)
            assert label == "annual review" and flow_run in {run["id"] for run in listed("flow_runs")}
            deployment = f"/deployments/{listed('deployments')[0]['id']}"
            api.post(f"{deployment}/pause_deployment").raise_for_status()
        log.write_text("")
        with running(*documented(PAGE, "viability schedule", port), log=log, env=env | {"PYTHONUNBUFFERED": "1"}):
            wait_until(lambda: "is being served" in log.read_text())
            assert api.get(deployment).json()["paused"]
    assert (folder / "viability-run-1.html").exists()


def test_a_schedule_needs_a_server(folder, monkeypatch):
    monkeypatch.delenv("PREFECT_API_URL", raising=False)
    assert "Set PREFECT_API_URL" in run_command(["schedule", "."], 1).err
