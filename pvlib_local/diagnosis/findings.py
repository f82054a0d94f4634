"""A diagnosis in words: where the measurements conflict, what limits the cell, what to do next."""

from itertools import combinations

import numpy as np

from ..curve import Curve
from ..errors import Notice
from .measurements import Comparable
from .resistance import Resistance, scale_of, voltage_error
from .result import LOSSES, METHODS, Diagnosis
from .slopes import slopes_of

# The conflict that keeps a method out of the losses.
SPOILED_BY = {"suns_voc": "voc-mismatch", "light_dark": "superposition-fails"}

# These limits are judgements, which no source or trial has set.
_VOLTAGE_GAP = 0.005  # V a cell; more than a kelvin or two would explain
_FALLING = 0.005  # of Isc; the least fall of photocurrent up to Vmp that is reported
_STEEPER = 2  # how many times the dark curve's slope at 0 V shows such a fall
_NEAR_IDEAL = 0.02  # of fill factor; a smaller loss is not worth dividing
_NEARLY_LARGEST = 0.85  # of the largest loss; another that reaches this is named too

_WHY_APART = {
    "light_dark": "Light and dark agree only if light leaves the junction, the contacts and the "
    "temperature as they were.",
    "suns_voc": "Suns-Voc reads high if the photocurrent falls with bias, or if the lamp warmed "
    "the cell during the sweep.",
    "intensities": "Several intensities read high if the photocurrent falls with bias, or if "
    "brighter light warmed the cell.",
    "fit": "A fit can trade Rs against n, and it weighs the top of the sweep most.",
}
_FINDS_THE_CAUSE = {
    "series": "Measure the contact and sheet resistances apart, to learn which of them it is.",
    "shunt": "Take a thermal or luminescence image under bias, to see where the current leaks.",
    "recombination": "Measure light curves at several temperatures, to learn where the carriers "
    "recombine.",
}


def conflicts(light: Curve, used: Comparable) -> list[Notice]:
    """Test whether the other measurements show the same junction as the light curve."""
    points, notices = light.key_points, []
    gap = used.table.voc_one_sun - points.voc if used.table else 0.0
    if abs(gap) > _VOLTAGE_GAP * (light.cells_in_series or 1):
        message = (
            f"At the same Isc, Suns-Voc gives a Voc {1000 * abs(gap):.0f} mV "
            f"{'above' if gap > 0 else 'below'} the light curve's, and that gap enters its Rs. "
            "Check the temperature, the area and the calibration of one sun."
        )
        notices.append(Notice("voc-mismatch", message))
    if not (dark := used.dark):
        return notices
    later = light.voltage + voltage_error(light, dark)
    unlit = np.interp(later, dark.voltage, dark.current, right=np.nan)
    crossed = light.voltage[(light.voltage > points.vmp) & (light.current < unlit)]
    if crossed.size:
        message = (
            f"The light and dark curves have crossed by {crossed[0]:.3g} V, so light changes the "
            "diode or they were not equally warm. Their difference is then not resistance alone."
        )
        notices.append(Notice("superposition-fails", message))
    apparent, real = (slopes_of(curve).conductance for curve in (light, dark))
    if apparent > _STEEPER * real and (apparent - real) * points.vmp > _FALLING * points.isc:
        message = (
            "Around 0 V the light curve is over twice as steep as the dark one. Most of that "
            "slope is photocurrent that falls with bias, which counts here as recombination."
        )
        notices.append(Notice("photocurrent-falls", message))
    return notices


def disagreement(methods: dict[str, Resistance], factor: float, unit: str) -> list[Notice]:
    """Name the methods whose Rs differ, and the possible causes."""
    apart = [(a, b) for a, b in combinations(methods, 2) if methods[a].differs_from(methods[b])]
    if not apart:
        return []
    pairs = [
        " against ".join(
            f"{methods[name].value * factor:.3g} from {METHODS[name]}" for name in pair
        )
        for pair in apart
    ]
    causes = [cause for name, cause in _WHY_APART.items() if any(name in pair for pair in apart)]
    unit = unit.replace("cm2", "cm²")
    message = f"The routes to Rs [{unit}] disagree: {'; '.join(pairs)}. {' '.join(causes)}"
    return [Notice("routes-disagree", message)]


def conclusion(found: Diagnosis) -> str:
    """Say what limits the device."""
    light, codes = found.used.light, {notice.code for notice in found.warnings}
    losses = {name: loss for name, loss in found.fill_factor_losses.items() if loss is not None}
    if "no-diode" in codes:
        return "The device shows no diode: it is shorted, or the contacts or the light are missing."
    if "s-shape" in codes:
        return "The curve is S-shaped, so a barrier at a contact limits this device."
    if not (light and light.key_points.fill_factor > 0):
        return "Without a light curve from short to open circuit, the losses cannot be divided."
    if not (losses and found.ideal_fill_factor):
        return "No diode circuit describes this curve, so its losses cannot be divided."
    measured = light.key_points.fill_factor
    state = f"The fill factor is {measured:.3f}, of an ideal {found.ideal_fill_factor:.3f}."
    if losses["recombination"] < -_NEAR_IDEAL:
        return (
            f"{state} The resistances would cost more than is missing, so the losses are not to "
            "be trusted. Check the temperature and the cell count."
        )
    if found.ideal_fill_factor - measured < _NEAR_IDEAL:
        return f"{state} Little is lost there, so only a higher Voc or Jsc would gain much."
    names = dict(LOSSES)
    elements = found.fit.elements if found.fit else ()
    if "contact-barrier" in elements:
        names["series"] += " (in the fit, partly a contact barrier)"
    if "photocurrent-falls" in codes or ("collection" in elements and not found.used.dark):
        names["recombination"] += " (photocurrent that falls with bias included)"
    if found.losses_from["shunt"] == "light":
        names["shunt"] += " (or photocurrent that falls with bias)"
    elif found.used.dark and _ohmic_loss(light, found.used.dark) < losses["shunt"] / 2:
        names["shunt"] += " (not an ohmic one, so perhaps recombination at an edge or a defect)"
    first, *rivals = _contenders(found, light, losses)
    cost = f"{losses[first]:.3f}, or {100 * losses[first] / measured:.1f} % of the present power"
    if not rivals:
        return f"{state} It is limited most by {names[first]}, which costs {cost}."
    others = " or ".join(f"{names[name]}, at {losses[name]:.3f}," for name in rivals)
    return (
        f"{state} The largest loss seems to be {names[first]}, which costs {cost}, but {others} "
        "may cost as much."
    )


def next_measurement(found: Diagnosis) -> str:
    """Name the measurement that would add the most."""
    used, codes = found.used, {notice.code for notice in found.warnings}
    dark = "a dark curve, from reverse bias up to a current beyond Isc"
    suns_voc = "Suns-Voc, or Isc and Voc from 0.01 to 1 sun"
    if "no-diode" in codes:
        return "Check the probes and the lamp, and measure the light curve again."
    if not (used.light and used.light.key_points.fill_factor > 0):
        return "Measure a light curve at one sun, from below 0 V to beyond Voc."
    if "hysteresis" in codes:
        return "Measure a slower sweep: the losses hold for the better scan, not a steady state."
    if "s-shape" in codes:
        return "Measure light curves at several temperatures, which give the barrier's height."
    if not used.dark and (found.pseudo_fill_factor or _largest(found) != "series"):
        return f"Measure {dark}. It tells a shunt from photocurrent that falls with bias."
    if not found.pseudo_fill_factor:
        return f"Measure {suns_voc}. It gives the pseudo fill factor, and Rs without a model."
    if codes & {"routes-disagree", "route-failed", *SPOILED_BY.values()}:
        return "Repeat the measurements in one sitting, at one temperature, without moving a probe."
    return _FINDS_THE_CAUSE[_largest(found)]


def _ohmic_loss(light: Curve, dark: Curve) -> float:
    """Return the fill factor that the dark curve's slope at 0 V would cost."""
    points = light.key_points
    return slopes_of(dark).conductance * points.vmp**2 / (points.voc * points.isc)


def _largest(found: Diagnosis) -> str:
    return max(LOSSES, key=lambda name: found.fill_factor_losses[name] or 0)


def _contenders(found: Diagnosis, light: Curve, losses: dict[str, float]) -> list[str]:
    """List, largest first, the losses that are nearly the largest for some Rs in its margin."""
    points = light.key_points
    margin = found.series_resistance_margin[found.losses_from["series"] or "fit"] or 0
    leeway = margin / scale_of(light)[0] * points.imp**2 / (points.voc * points.isc)
    series, rest, leaders = losses["series"], losses["recombination"], set()
    for shift in (-min(leeway, series), 0, min(leeway, max(rest, 0))):
        moved = losses | {"series": series + shift, "recombination": rest - shift}
        leaders |= {name for name in moved if moved[name] >= _NEARLY_LARGEST * max(moved.values())}
    return sorted(leaders, key=lambda name: -losses[name])
