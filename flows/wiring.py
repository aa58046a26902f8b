"""What every flow shares: task options, fan-out, and the writing of a run."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar, cast

import polars as pl
from prefect import flow, task
from prefect.cache_policies import NO_CACHE
from prefect.context import FlowRunContext
from prefect.runtime import flow_run
from prefect.task_runners import ThreadPoolTaskRunner

from viability._base.addresses import with_bare_names
from viability._base.errors import ViabilityError
from viability._base.jobs import Spread
from viability._base.processors import thread_count
from viability._base.progress import say, tracked
from viability._base.workers import Workers, worker_ahead, worker_processes
from viability._settings import Settings
from viability._settings.publish import PublishSettings
from viability.methods.jit import announcing_compilation
from viability.store import publication
from viability.store.database import Database
from viability.store.ledger import Sealed
from viability.store.loads import Data
from viability.store.pending import PendingRun, pending_run

Function = TypeVar("Function", bound=Callable[..., Any])
Result = TypeVar("Result")

THREADS = thread_count()


def step(function: Function) -> Function:
    """A task. Prefect's default cache would hash every frame passed to it."""
    return cast(Function, task(cache_policy=NO_CACHE, persist_result=False)(function))


def command_flow(name: str) -> Callable[[Function], Function]:
    """A flow that a command starts, with arguments that are already checked."""

    def as_flow(function: Function) -> Function:
        function.__annotations__ = {}  # or each import would wait while Prefect made a schema of all the settings
        threads: Any = ThreadPoolTaskRunner(max_workers=THREADS)
        made = flow(name=f"viability-{name}", task_runner=threads, validate_parameters=False, persist_result=False)
        return cast(Function, made(function))

    return as_flow


@task(cache_policy=NO_CACHE, persist_result=False, task_run_name="{name}")
def compute(name: str, job: Callable[[], Any]) -> list[Any]:
    """In a list that the taker empties, since Prefect keeps what a task returned for some time."""
    return [job()]


def _cluster() -> Any:
    return getattr(getattr(FlowRunContext.get(), "task_runner", None), "client", None)


def _n_workers() -> int:
    cluster = _cluster()
    return max(sum(cluster.nthreads().values()), THREADS) if cluster else THREADS


def spread(title: str, jobs: Sequence[Callable[[], Result]], workers: Workers | None = None) -> Iterator[Result]:
    """Submit jobs to the flow's task runner: a few at once, and one more as each result is taken."""
    placed: Iterable[Callable[[], Result]] = (partial(workers.run, job) for job in jobs) if workers else jobs
    submissions = (compute.submit(f"{title} {number}", job) for number, job in enumerate(placed, 1))
    running = deque(islice(submissions, _n_workers() + 2))

    def results() -> Iterator[Result]:
        while running:
            result = running.popleft().result().pop()
            running.extend(islice(submissions, 1))
            yield result

    return tracked(title, results(), len(jobs))


def _n_worker_processes(most: int) -> int:
    return 0 if most < 2 or _cluster() else min(most, THREADS) - 1


def process_ahead(most: int, module: str) -> AbstractContextManager[None]:
    """Starts the first process that ``spread_over_processes`` will want, if any."""
    return worker_ahead(module) if _n_worker_processes(most) else nullcontext()


@contextmanager
def spread_over_processes(most: int, module: str) -> Iterator[Spread]:
    """As ``spread``, but each thread's job has a process to itself. ``module`` is the one that the jobs need."""
    if not (number := _n_worker_processes(most)):
        yield spread
        return
    with worker_processes(number, module) as workers:
        yield lambda title, jobs: spread(title, jobs, workers)


@step
def write_run(pending: PendingRun, database: Database, details: dict[str, Any]) -> Sealed:
    return pending.write(database, details)


@step
def publish_copy(database: Database, wanted: PublishSettings, out: Path) -> None:
    try:
        say(publication.announcement(publication.publish(database, out, wanted.tagged_only, wanted.source_files), out))
    except publication.NothingTaggedError as error:
        say(f"Nothing was published. {error}")
    except (ViabilityError, OSError) as error:
        raise ViabilityError(
            f"The run is written, but was not published. {error} Then run `viability publish`."
        ) from None


def _as_stored(settings: Settings) -> str:
    """No run reads its files again, so their folders, which may name people, need not be on its record."""
    load = settings.load.model_validate(with_bare_names(settings.load.model_dump(mode="json")))
    return settings.model_copy(update={"load": load}).model_dump_json(exclude={"publish"})


def store_run(
    database: Database,
    kind: str,
    results: Iterable[Mapping[str, pl.DataFrame]],
    settings: Settings,
    data: Data | None,
    label: str | None,
) -> int:
    """Compute ``results``, and write them as one run."""
    database.require_original()
    copy = Path(settings.publish.out) if settings.publish.out else None
    if copy:
        publication.check_destination(database, copy)
    details = {
        "kind": kind,
        "label": label,
        "load_id": data.load_id if data else None,
        "load_digest": data.digest if data else None,
        "last_decision_id": (data.last_decision_id or None) if data else None,
        "settings": _as_stored(settings),
        "seed": settings.seed,
        "flow_run_id": flow_run.id,
    }
    with pending_run() as pending:
        with announcing_compilation(lambda: say("Compiling the numerical kernels. Only the first run does this.")):
            for tables in results:
                pending.add(tables)
        say("Writing the run ...")
        sealed = write_run(pending, database, details)
    say(f"Wrote run {sealed.number} to {database.path}. Digest: {sealed.digest}")
    if copy:
        publish_copy(database, settings.publish, copy)
    return sealed.number
