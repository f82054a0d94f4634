"""Fitting many curves or files, on several cores or on a cluster."""

import hashlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, fields, replace
from functools import partial
from pathlib import Path
from typing import Any

from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import get_active_backend
from tqdm import tqdm

from .circuit import Cell
from .curve import Curve
from .errors import InputError
from .fitting import DoubleDiodeModel, FitResult, fit
from .fitting.diagnostics import with_hysteresis_warnings
from .fitting.options import Options as FitOptions
from .fitting.record import curve_record, error_record
from .io import find_files, read_measurements
from .io.files import PathLike
from .io.options import Options as ReadOptions
from .io.scaling import given_units

__all__ = ["BatchFit", "fit_curves", "fit_files"]

# Enough work to hide the cost of sending it. Even, so that a pair of sweeps stays together.
_CHUNK = 32
_LARGEST_HASHED_FILE = 2**30  # bytes; far above what the reader accepts

VoltageRange = tuple[float, float]


@dataclass(frozen=True, eq=False)
class BatchFit:
    """What a batch keeps of one fit. It leaves out lmfit's result, which is large.

    Attributes
    ----------
    record : dict
        The record of ``pvlib-local fit --json``. Its ``status`` says whether the fit worked.
    cell : Cell or None
        The fitted circuit.
    curve : Curve or None
        The curve, if there was one and it was kept.
    """

    record: dict[str, Any]
    cell: Cell | None = None
    curve: Curve | None = None


def fit_curves(
    curves: Iterable[Curve],
    *,
    jobs: int | None = None,
    progress: bool = True,
    voltage_range: VoltageRange | None = None,
    **options: Any,
) -> list[BatchFit]:
    """Fit each of many curves. One that fails gives an error record and stops nothing.

    Parameters
    ----------
    curves : iterable of Curve
        Opposite sweeps of one device are also compared for hysteresis.
    jobs : int, optional
        The number of processes; -1 for one on each core. By default the active
        ``joblib.parallel_config`` decides, and without one the batch runs in this process.
    progress : bool
        Show a bar on standard error if the batch takes over a second.
    voltage_range : tuple, optional
        Fit only between these two voltages [V]. Voc, Isc and FF still use the whole curve.
    **options
        Those of `fit`.

    Returns
    -------
    list of BatchFit
        One for each curve, in the order given.
    """
    check_fit_options(options)
    curves = list(curves)
    if not all(isinstance(curve, Curve) for curve in curves):
        raise InputError("fit_curves takes Curve objects. Use fit_files for paths.")
    sweeps = _device_sweeps(curves)
    work = partial(_fit_sweeps, voltage_range=voltage_range, options=options)
    tasks = [[curves[index] for index in indices] for indices in sweeps]
    done = parallel_map(work, tasks, jobs, progress and "Fitting")
    by_index = {
        index: replace(found, curve=curves[index])
        for indices, fits in zip(sweeps, done, strict=True)
        for index, found in zip(indices, fits, strict=True)
    }
    return [by_index[index] for index in range(len(curves))]


def fit_files(
    paths: PathLike | Iterable[PathLike],
    *,
    jobs: int | None = None,
    progress: bool = True,
    keep_curves: bool = False,
    voltage_range: VoltageRange | None = None,
    **options: Any,
) -> list[BatchFit]:
    """Read and fit every curve in some files. A bad file gives an error record and stops nothing.

    Parameters
    ----------
    paths : path or iterable of paths
        Files and folders. On a cluster, every worker must see them under these names.
    jobs, progress, voltage_range
        As in `fit_curves`.
    keep_curves : bool
        Keep the points too, as a report needs them.
    **options
        Those of `read_curves` and of `fit`.

    Returns
    -------
    list of BatchFit
        One for each curve and each unreadable file, in the order of the files. Each record also
        has the file's ``sha256``.
    """
    reading, fitting = split_options(options)
    fit_all = partial(fit_curves, voltage_range=voltage_range, **fitting)
    work = partial(_fit_file, reading=reading, fit_all=fit_all, keep_curves=keep_curves)
    fits: list[BatchFit] = []
    # The generator is finished first, because a large file needs the workers again.
    for digest, finished, waiting in list(
        parallel_map(work, find_files(paths), jobs, progress and "Fitting files")
    ):
        if waiting:
            finished = _kept(fit_all(curves=waiting, jobs=jobs, progress=progress), keep_curves)
        for found in finished:
            found.record["sha256"] = digest
        fits += finished
    return fits


def split_options(options: dict[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Separate the reader's options from the fitter's, and refuse those that cannot work."""
    names = {field.name for field in fields(ReadOptions)}
    reading = {name: value for name, value in options.items() if name in names}
    fitting = {name: value for name, value in options.items() if name not in names}
    given_units(ReadOptions(**reading))
    check_fit_options(fitting)
    return reading, fitting


def check_fit_options(options: dict[str, Any]) -> None:
    """Refuse once what would otherwise fail on every curve."""
    checked = FitOptions(**options)
    if checked.fixed or checked.bounds:
        checked.constrain(DoubleDiodeModel(temperature_kelvin=300).default_params())


def parallel_map(
    function: Callable[[Any], Any], items: Sequence[Any], jobs: int | None, label: str | bool
) -> Iterator[Any]:
    """Yield a function's results in order. The bar has this label, or is hidden without one."""
    if jobs == 0:
        raise InputError("jobs cannot be 0. Give the number of processes, or -1 for all cores.")
    backend, _ = get_active_backend()
    alone = jobs == 1 or (jobs is not None and len(items) < 2)
    size = 1 if alone else min(max(len(items) // (8 * effective_n_jobs(jobs)), 1), _CHUNK)
    chunks = (items[start : start + size] for start in range(0, len(items), size))
    if alone:
        results: Iterable[list[Any]] = (_apply(function, chunk) for chunk in chunks)
    else:
        form = "generator" if backend.supports_return_generator else "list"
        pool = Parallel(jobs, return_as=form, batch_size=1, max_nbytes=None)
        results = pool(delayed(_apply)(function, chunk) for chunk in chunks)
    if not label:
        yield from (value for chunk in results for value in chunk)
        return
    with tqdm(total=len(items), desc=str(label), delay=1, leave=False, mininterval=0.5) as bar:
        for chunk in results:
            bar.update(len(chunk))
            yield from chunk


def checksum(path: Path) -> str | None:
    """Return a file's SHA-256, or None if it is no ordinary file that can be read."""
    try:
        if not path.is_file() or path.stat().st_size > _LARGEST_HASHED_FILE:
            return None
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except (OSError, ValueError):
        return None


def cause_of(error: Exception) -> str:
    """Word an exception for a record."""
    if isinstance(error, InputError):
        return str(error)
    return (
        f"An unexpected {type(error).__name__} stopped the work on this input ({error}). "
        "This is probably a fault in pvlib-local: please report it, with the file."
    )


def _apply(function: Callable[[Any], Any], chunk: Sequence[Any]) -> list[Any]:
    return [function(item) for item in chunk]


def _device_sweeps(curves: Sequence[Curve]) -> list[list[int]]:
    """Group the indices of the curves that must be compared for hysteresis."""
    devices: dict[object, list[int]] = {}
    for index, curve in enumerate(curves):
        known = curve.direction and (curve.source or curve.device)
        devices.setdefault((curve.source, curve.device) if known else index, []).append(index)
    groups = []
    for indices in devices.values():
        size = _CHUNK if len({curves[index].direction for index in indices}) > 1 else 1
        groups += [indices[start : start + size] for start in range(0, len(indices), size)]
    return groups


def _fit_sweeps(
    curves: Sequence[Curve], voltage_range: VoltageRange | None, options: dict[str, Any]
) -> list[BatchFit]:
    results: dict[int, FitResult] = {}
    fits: dict[int, BatchFit] = {}
    for index, curve in enumerate(curves):
        try:
            results[index] = fit(
                curve.between(*voltage_range) if voltage_range else curve, **options
            )
        except Exception as error:
            fits[index] = _failure(curve, error)
    try:
        compared = with_hysteresis_warnings(list(results.values()))
        for index, result in zip(results, compared, strict=True):
            record = result.to_dict() | {"voltage_range_V": None}
            if voltage_range:
                record["metrics"] = curve_record(curves[index])["metrics"]
                record["voltage_range_V"] = result.curve.voltage[[0, -1]].tolist()
            fits[index] = BatchFit(record, result.cell)
    except Exception as error:
        fits |= {index: _failure(curves[index], error) for index in results}
    return [fits[index] for index in range(len(curves))]


def _failure(curve: Curve, error: Exception) -> BatchFit:
    try:
        return _refusal(curve.source, cause_of(error), curve)
    except Exception:  # the metrics are what failed
        return _refusal(curve.source, f"{curve.name}: {cause_of(error)}")


def _refusal(source: str, message: str, curve: Curve | None = None) -> BatchFit:
    return BatchFit(error_record(source, message, curve) | {"voltage_range_V": None})


def _fit_file(
    path: Path, reading: dict[str, Any], fit_all: Callable[..., list[BatchFit]], keep_curves: bool
) -> tuple[str | None, list[BatchFit], list[Curve]]:
    """Return the checksum, the finished fits, and the curves if there are too many for one task."""
    try:
        found = read_measurements(path, **reading)
    except Exception as error:
        return checksum(path), [_refusal(str(path), cause_of(error))], []
    curves = [item for item in found if isinstance(item, Curve)]
    if not curves:
        message = (
            "This is a table of Jsc against Voc, not a current-voltage curve. Analyse it with "
            "`pvlib-local series` (in Python, analyse_series)."
        )
        return checksum(path), [_refusal(str(path), message)], []
    if len(curves) > _CHUNK:
        return checksum(path), [], curves
    return checksum(path), _kept(fit_all(curves, jobs=1, progress=False), keep_curves), []


def _kept(fits: list[BatchFit], keep_curves: bool) -> list[BatchFit]:
    return fits if keep_curves else [replace(found, curve=None) for found in fits]
