"""The record of one curve, as ``pvlib-local fit --json`` prints it."""

import math
from dataclasses import asdict
from typing import Any

from ..curve import Curve
from .estimate import Estimate
from .shape import impossible_fill_factor


def curve_record(curve: Curve | None, source: str = "") -> dict[str, Any]:
    """Return a record with all that is known before a fit, and null for the rest."""
    return {
        "source": source or (curve.source if curve else ""),
        "curve": curve and curve.name,
        "status": "ok",
        "message": None,
        "illuminated": curve and bool(curve.illuminated),
        "model": None,
        "temperature_K": curve and finite(curve.temperature_kelvin),
        "area_cm2": curve and finite(curve.area_cm2),
        "irradiance_W_m2": curve and finite(curve.irradiance_w_m2),
        "cells_in_series": int(curve.cells_in_series) if curve and curve.cells_in_series else None,
        "direction": curve and curve.direction,
        "points_used": curve and curve.voltage.size,
        "points_clipped": curve and curve.points_clipped,
        "rmse": None,
        "interval_method": None,
        "bic": {},
        "metrics": _metrics(curve),
        "parameters": {},
        "warnings": [asdict(notice) for notice in curve.warnings] if curve else [],
    }


def error_record(source: str, message: str, curve: Curve | None = None) -> dict[str, Any]:
    """Return the record of an input that failed. If it gave a curve, the metrics are kept."""
    record = curve_record(curve, source) | {"status": "error", "message": message}
    if curve:
        record["warnings"] += [asdict(notice) for notice in impossible_fill_factor(curve)]
    return record


def estimate_record(estimate: Estimate) -> dict[str, Any]:
    """Return a parameter as a record holds it."""
    return asdict(estimate) | {
        "value": finite(estimate.value),
        "stderr": finite(estimate.stderr),
        "interval95": [finite(end) for end in estimate.interval95],
        "determined": bool(estimate.determined),
    }


def recorded_estimates(record: dict[str, Any]) -> dict[str, Estimate]:
    """Return the parameters of a record, without a dark curve's photocurrent."""
    return {
        name: Estimate(**entry | {"value": math.inf if entry["value"] is None else entry["value"]})
        for name, entry in record["parameters"].items()
        if name != "photocurrent" or record["illuminated"]
    }


def finite(value: float | None) -> float | None:
    """Return a plain float, or None for what strict JSON cannot hold."""
    return float(value) if value is not None and math.isfinite(value) else None


def _metrics(curve: Curve | None) -> dict[str, float | None]:
    names = ["voc_V", "isc_A", "jsc_mA_cm2", "fill_factor", "vmp_V", "imp_A", "pmp_W", "efficiency"]
    if curve is None:
        return dict.fromkeys(names)
    points, area = curve.key_points, curve.area_cm2 or math.nan
    to_amperes, to_density = (1.0, 1 / area) if curve.current_unit == "A" else (area, 1.0)
    if any(notice.code == "units-assumed" for notice in curve.warnings):
        to_density = math.nan
    values = [
        points.voc,
        points.isc * to_amperes,
        points.isc * to_density * 1000,
        points.fill_factor,
        points.vmp,
        points.imp * to_amperes,
        points.pmp * to_amperes,
        points.pmp * to_density * 1e4 / (curve.irradiance_w_m2 or math.nan),
    ]
    return {name: finite(value) for name, value in zip(names, values, strict=True)}
