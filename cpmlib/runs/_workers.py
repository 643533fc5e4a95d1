"""The cores that this process may use, and how work is shared among them."""

from collections.abc import Callable
from concurrent import futures
from contextlib import ExitStack
from functools import partial
from itertools import islice
from queue import SimpleQueue
from typing import Any

from .._support.progress import progress_bar


def cores() -> int:
    """The cores that we may use, within the affinity mask and a container's CPU quota."""
    from joblib import cpu_count

    return int(cpu_count())


def share(
    work: Callable[..., Any],
    batches: list[slice],
    done: Callable[[slice, Any], None],
    steps: int,
    workers: int,
    executor: futures.Executor | None = None,
) -> None:
    """Call `done` with each batch of runs of `steps` MCS and its ``work(first, stop)``.

    On our own threads `work` also gets a `report`, which counts its steps, and stops it if we fail.
    """
    waiting, in_flight, stopped = iter(batches), dict[futures.Future[Any], slice](), False
    reports: SimpleQueue[int] = SimpleQueue()

    def report(count: int) -> None:
        if stopped:
            raise futures.CancelledError
        reports.put(count)

    with ExitStack() as stack:
        bar = stack.enter_context(progress_bar(steps * sum(b.stop - b.start for b in batches)))
        pool = executor or stack.enter_context(futures.ThreadPoolExecutor(workers))
        work = work if executor else partial(work, report=report)
        try:
            while True:
                for batch in islice(waiting, 2 * workers - len(in_flight)):
                    in_flight[pool.submit(work, batch.start, batch.stop)] = batch
                if not in_flight:
                    return
                for future in futures.wait(in_flight, 0.1, futures.FIRST_COMPLETED).done:
                    done(batch := in_flight.pop(future), future.result())
                    report(steps * (batch.stop - batch.start) if executor else 0)
                bar.update(sum(reports.get() for _ in range(reports.qsize())))
        finally:
            stopped = True
            for future in in_flight:
                future.cancel()
