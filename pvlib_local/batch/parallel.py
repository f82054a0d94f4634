"""One function over many items, on several cores or on a cluster, with a progress bar."""

import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from typing import Any

from ..errors import InputError

# These three are judgements. They affect the speed and the display, and no result.
CHUNK = 32  # the most items sent to a worker at once, which hides the cost of sending them
_CHUNKS_PER_WORKER = 8  # so that the workers finish at about the same time
_SECONDS_WITHOUT_BAR = 1


def parallel_map(
    function: Callable[[Any], Any], items: Sequence[Any], jobs: int | None, label: str | bool
) -> Iterator[Any]:
    """Yield a function's results in order. The bar has this label, or is hidden without one."""
    if jobs == 0:
        raise InputError("jobs cannot be 0. Give the number of processes, or -1 for all cores.")
    # Without `jobs` a joblib.parallel_config decides, and none is active unless joblib is loaded.
    serial = "joblib" not in sys.modules if jobs is None else jobs == 1 or len(items) < 2
    results = map(function, items) if serial else _in_workers(function, items, jobs)
    start = time.monotonic()
    for done, result in enumerate(results, start=1):
        yield result
        if label and done < len(items) and time.monotonic() - start >= _SECONDS_WITHOUT_BAR:
            from tqdm import tqdm

            yield from tqdm(results, str(label), len(items), leave=False, initial=done)


def _in_workers(
    function: Callable[[Any], Any], items: Sequence[Any], jobs: int | None
) -> Iterator[Any]:
    from joblib import Parallel, delayed, effective_n_jobs
    from joblib.parallel import LokyBackend, get_active_backend

    workers, (backend, _) = effective_n_jobs(jobs), get_active_backend()
    size = 1 if workers == 1 else min(max(len(items) // (_CHUNKS_PER_WORKER * workers), 1), CHUNK)
    chunks = (items[start : start + size] for start in range(0, len(items), size))
    form = "generator" if backend.supports_return_generator else "list"
    pool = Parallel(jobs, return_as=form, batch_size=1, max_nbytes=None)
    with _ctrl_c_ignored() if isinstance(backend, LokyBackend) and workers > 1 else nullcontext():
        results = pool(delayed(_apply)(function, chunk) for chunk in chunks)
    return (value for chunk in results for value in chunk)


@contextmanager
def _ctrl_c_ignored() -> Iterator[None]:
    """Ignore Ctrl+C while workers start. They inherit that, so only their parent answers it."""
    usual = signal.getsignal(signal.SIGINT)
    if usual is None or threading.current_thread() is not threading.main_thread():
        yield
        return
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)


def _apply(function: Callable[[Any], Any], chunk: Sequence[Any]) -> list[Any]:
    return [function(item) for item in chunk]
