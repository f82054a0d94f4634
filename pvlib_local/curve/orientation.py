"""Finding a sweep's sign convention and polarity, and whether it was lit."""

import numpy as np

from .._arrays import FloatArray, median
from ..errors import Notice

# Below these, a current at zero bias is taken for an offset of the instrument.
_LEAST_PHOTOVOLTAGE = 0.02  # V
_LEAST_SHARE_OF_LARGEST_CURRENT = 2e-4
_LEAST_SIGNAL_TO_NOISE = 5


def orient(
    voltage: FloatArray, current: FloatArray, illuminated: bool | None
) -> tuple[int, int, bool, list[Notice]]:
    """Return the factors for voltage and current, whether the cell was lit, and any doubts.

    In the package's convention the current falls as the voltage rises. That leaves the
    polarity, which the photocurrent settles in the light, and the rectification in the dark.
    """
    order = np.argsort(voltage, kind="stable")
    voltage, current = voltage[order], current[order]
    longer_side = 1 if voltage[-1] >= -voltage[0] else -1
    at_zero = float(np.interp(0.0, voltage, current))
    reaches_zero = np.abs(voltage).min() < 0.2 * np.ptp(voltage)

    if illuminated is not False and reaches_zero and np.ptp(current) < 0.2 * abs(at_zero):
        # Only the plateau of a light curve: its slope may be noise, so it settles nothing.
        return longer_side, 1 if at_zero > 0 else -1, True, []

    sign = -1 if np.dot(voltage - voltage.mean(), current) > 0 else 1
    current, at_zero = sign * current, sign * at_zero
    two_sided = min(voltage[-1], -voltage[0]) > 0.02 * np.ptp(voltage)
    generates = (two_sided or longer_side * at_zero > 0) and _is_photocurrent(
        voltage, current, at_zero
    )
    if illuminated is None:
        illuminated = generates
    if not two_sided:
        polarity = longer_side
    elif illuminated and generates:
        polarity = 1 if at_zero > 0 else -1
    else:
        polarity = _conducting_side(voltage, current - at_zero)

    notices = []
    if polarity < 0:
        message = "The diode conducts at negative voltage, so the polarity was reversed."
        notices.append(Notice("polarity-reversed", message))
    return polarity, sign * polarity, illuminated, notices


def _is_photocurrent(voltage: FloatArray, current: FloatArray, at_zero: float) -> bool:
    if abs(at_zero) < _LEAST_SHARE_OF_LARGEST_CURRENT * np.abs(current).max():
        return False
    outwards = slice(None) if at_zero > 0 else slice(None, None, -1)
    volts, amps = np.sign(at_zero) * voltage[outwards], np.sign(at_zero) * current[outwards]
    spent = np.flatnonzero((volts > 0) & (amps <= 0))
    end = spent[0] if spent.size else volts.size
    generating = (volts > 0) & (np.arange(volts.size) < end)
    if generating.sum() < 2 or volts[generating][-1] < _LEAST_PHOTOVOLTAGE:
        return False
    if generating.sum() < 8:
        return True
    noise = median(np.abs(np.diff(amps[generating], 2))) / 1.65  # 0.675 √6 for a normal
    return bool(np.mean(amps[generating]) > _LEAST_SIGNAL_TO_NOISE * noise)


def _conducting_side(voltage: FloatArray, current: FloatArray) -> int:
    positive, negative = abs(current[-1] / voltage[-1]), abs(current[0] / voltage[0])
    if max(positive, negative) < 1.5 * min(positive, negative):
        return 1  # a resistor has no polarity
    return 1 if positive > negative else -1
