"""From files to the analysis of each series in them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from .batch import cause_of, split_options
from .batch.parallel import parallel_map
from .curve import Curve, JscVocTable
from .curve.jsc_voc import ONE_TEMPERATURE
from .errors import InputError
from .fitting.series import SeriesResult, analyse_series, split_series
from .fitting.series.analysis import FEWEST_POINTS, Range
from .fitting.series.result import series_error_record
from .io import read_measurements
from .io.step4_conditions.facts import facts_in_name


@dataclass(frozen=True)
class Analysis:
    """The record of one series, and its result unless it failed."""

    record: dict[str, Any]
    result: SeriesResult | None = None


def analyse_files(
    paths: Sequence[Path],
    *,
    temperatures: Sequence[float] | None = None,
    temperature_range: Range | None = None,
    voltage_range: Range | None = None,
    jobs: int | None = None,
    **options: Any,
) -> list[Analysis]:
    """Analyse each series. A bad file gives an error record and stops nothing."""
    reading, fitting = split_options(options)
    if temperatures and "temperature_kelvin" in reading:
        raise InputError("Give --temperature or --temperatures, not both.")
    if temperatures and len(temperatures) != len(paths):
        counts = f"{len(temperatures)} values for {len(paths)} files"
        raise InputError(f"--temperatures lists {counts}. Give one for each file.")
    for path, kelvin in zip(paths, temperatures or (), strict=False):
        _require_agreement(Path(path), kelvin)
    measurements: list[Curve | JscVocTable] = []
    failures = []
    for index, path in enumerate(paths):
        own = {"temperature_kelvin": temperatures[index]} if temperatures else {}
        try:
            measurements += read_measurements(path, **reading, **own)
        except Exception as error:
            failures.append(Analysis(series_error_record((str(path),), cause_of(error))))
    fitting |= {"temperature_range": temperature_range, "voltage_range": voltage_range}
    analyse = partial(_analysis, **fitting)
    return [*parallel_map(analyse, _series(measurements), jobs, False), *failures]


def _series(items: list[Curve | JscVocTable]) -> list[list[Curve] | JscVocTable]:
    """Keep a sample sheet's devices apart, unless it merely names each file as a device."""
    devices: dict[str, list[Curve | JscVocTable]] = {}
    for item in items:
        devices.setdefault(item.stated_device, []).append(item)
    whole = any(len({item.source for item in own}) >= FEWEST_POINTS for own in devices.values())
    groups = devices.values() if whole else [items]
    return [series for own in groups for series in split_series(own)]


def _analysis(series: list[Curve] | JscVocTable, **options: Any) -> Analysis:
    try:
        result = analyse_series(series, **options)
        return Analysis(result.to_dict(), result)
    except Exception as error:
        members = series if isinstance(series, list) else [series]
        sources = tuple(dict.fromkeys(member.source for member in members))
        return Analysis(series_error_record(sources, cause_of(error)))


def _require_agreement(path: Path, kelvin: float) -> None:
    """Refuse a temperature that a file's name contradicts: the list is then in another order."""
    facts = (fact for fact in facts_in_name(path.stem, "") if fact.measures == "temperature")
    named = [fact.unit.convert(float(fact.values[0])) for fact in facts if fact.unit]
    if named and all(abs(value - kelvin) > ONE_TEMPERATURE for value in named):
        raise InputError(
            f"--temperatures gives {kelvin:g} K ({kelvin - 273.15:g} °C) to {path.name}, whose "
            f"name says {named[0]:g} K ({named[0] - 273.15:g} °C). List them in the order of the "
            "files, or leave the option out to use the names."
        )
