"""Do jobs one after another, on local Dask workers, or on an existing cluster."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import ExitStack

from povlib.errors import InputError
from povlib.runs.job import Files, Job, do

_CONNECT_SECONDS = 15
_WORKER_WAIT_SECONDS = 60
# Local workers only wait on a kernel, and watching them closely takes processor time from it.
_UNWATCHED = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "500ms",
}

Finished = tuple[Job, Files | Exception]


def finish(jobs: Sequence[Job], workers: int, scheduler: str | None) -> Iterator[Finished]:
    """Each job with its files or its failure, as soon as it ends."""
    if jobs and (scheduler or min(workers, len(jobs)) > 1):
        return _on_dask(jobs, min(workers, len(jobs)), scheduler)
    return ((job, _attempt(job)) for job in jobs)


def _attempt(job: Job) -> Files | Exception:
    try:
        return do(job)
    except InputError as error:
        return error
    except Exception as error:
        # As plain text, since a notebook's own error may not survive the way back from a worker.
        return RuntimeError(f"{type(error).__name__}: {error}")


def _on_dask(jobs: Sequence[Job], workers: int, scheduler: str | None) -> Iterator[Finished]:
    from dask import config
    from distributed import Client, KilledWorker, LocalCluster, as_completed

    with ExitStack() as open_now:
        open_now.enter_context(config.set({} if scheduler else _UNWATCHED))
        address = scheduler or open_now.enter_context(
            LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = open_now.enter_context(Client(address, timeout=_CONNECT_SECONDS))
            client.wait_for_workers(1, timeout=_WORKER_WAIT_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler with a worker answers at {scheduler}: {error}. Start them with "
                "`dask scheduler` and `dask worker ADDRESS`, or use --jobs."
            ) from error
        # If a worker dies, the scheduler hands its job to another.
        futures = {client.submit(_attempt, job, pure=False): job for job in jobs}
        for future in as_completed(futures):
            try:
                yield futures[future], future.result()
            except KilledWorker:
                yield futures[future], RuntimeError("It stopped several workers. Is memory short?")
