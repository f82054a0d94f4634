"""Finding a sweep's sign convention and polarity, and whether it was lit."""

import numpy as np

from .._arrays import FloatArray, median
from ..errors import Notice

# The current at zero bias, as a share of the largest. Between the first and the last, it could
# as well be an offset or stray light as the photocurrent of a long or dimly lit sweep.
# Judgement.
SURELY_DARK, LIKELY_LIT, SURELY_LIT = 5e-5, 1e-3, 0.02
# A photocurrent lasts to this voltage [V], and is this many times the noise. Judgement.
LEAST_PHOTOVOLTAGE, _LEAST_SIGNAL_TO_NOISE = 0.02, 5
# As shares of its range: how near a sweep must come to 0 V, and how far past it a sweep with two
# sides must go. Judgement.
_NEAR_ZERO, _PAST_ZERO = 0.2, 0.02
# A current that varies by less than this share of that at 0 V is a plateau. Judgement.
_PLATEAU_SPREAD = 0.2
# A diode conducts at least this many times better on one side. Judgement.
_LEAST_RECTIFICATION = 1.5
# This many times better leaves no doubt, and no diode turns on below this voltage [V]. Judgement.
_STRONG_RECTIFICATION, _LOWEST_KNEE = 5, 0.25
# The fewest points that show the noise, and the most in which every dropout counts. Judgement.
_FEWEST_FOR_NOISE, _SHORT_SWEEP = 8, 20
# For Gaussian noise, the median size of a second difference is 0.675 √6 standard deviations.
_MEDIAN_SECOND_DIFFERENCE = 1.65


def orient(
    voltage: FloatArray, current: FloatArray, illuminated: bool | None
) -> tuple[int, int, bool, list[Notice]]:
    """Return the factors for a sorted sweep's voltage and current, whether it was lit, and doubts.

    In the package's convention the current falls as the voltage rises. That leaves the
    polarity, which the photocurrent settles in the light, and the rectification in the dark.

    1. Choose the current's sign so that its covariance with the voltage is negative.
    2. Take as forward bias the end with the larger ``|I / V|``, or else the longer side.
    3. Call the sweep lit if its `photocurrent_share` reaches `LIKELY_LIT`. Forward bias is then
       the side on which it delivers power.
    """
    longer_side = 1 if voltage[-1] >= -voltage[0] else -1
    at_zero = _at_zero(voltage, current)
    nears_zero = np.abs(voltage).min() < _NEAR_ZERO * np.ptp(voltage)

    if illuminated is not False and nears_zero and np.ptp(current) < _PLATEAU_SPREAD * abs(at_zero):
        # Only the plateau of a light curve: its slope may be noise, so it settles nothing.
        return longer_side, 1 if at_zero > 0 else -1, True, []

    sign = -1 if np.dot(voltage - voltage.mean(), current) > 0 else 1
    current, at_zero = sign * current, sign * at_zero
    two_sided = min(voltage[-1], -voltage[0]) > _PAST_ZERO * np.ptp(voltage)
    polarity = _conducting_side(voltage, current - at_zero) if two_sided else longer_side
    lit_side = (1 if at_zero > 0 else -1) if two_sided else longer_side
    as_lit = lit_side * voltage[::lit_side], lit_side * current[::lit_side]
    share = photocurrent_share(*as_lit)
    if lit_side != polarity and _is_offset(*as_lit, share):
        share = 0.0

    notices = []
    if illuminated is None:
        illuminated = share >= LIKELY_LIT
        if SURELY_DARK < share < SURELY_LIT:
            message = (
                f"The current at 0 V is {100 * share:.2g} % of the largest. That could be a "
                "photocurrent, or an offset or stray light in the dark. The curve was taken as "
                f"{'light' if illuminated else 'dark'}. To decide yourself, use --light or --dark "
                "(in Python, illuminated)."
            )
            notices.append(Notice("illumination-unclear", message))
    if illuminated and share:
        polarity = lit_side
    if polarity < 0:
        message = "The diode conducts at negative voltage, so the polarity was reversed."
        notices.append(Notice("polarity-reversed", message))
    return polarity, sign * polarity, illuminated, notices


def photocurrent_share(voltage: FloatArray, current: FloatArray) -> float:
    """Return an oriented sweep's current at 0 V over its largest, or 0 if it may be noise.

    1. Take the readings from 0 V until the current changes sign.
    2. Estimate their noise s from the second differences ``d = I[k-1] - 2 I[k] + I[k+1]``, which
       remove a straight line [1]_. For a large current ``s = median|d| / 1.65``, which passes over
       spikes and the knee. For a faint one ``s² = mean(d²) / 6`` over the first two thirds.
    3. The current at 0 V counts if it exceeds ``_LEAST_SIGNAL_TO_NOISE s``.

    References
    ----------
    .. [1] T. Gasser, L. Sroka and C. Jennen-Steinmetz, "Residual variance and residual pattern in
       nonlinear regression", Biometrika 73, 625-633 (1986).
    """
    at_zero = _at_zero(voltage, current)
    volts, amps = voltage[voltage > 0], current[voltage > 0]
    spent = np.append(amps <= 0, True)
    if amps.size > _SHORT_SWEEP:  # one dropped reading does not end the plateau
        spent[:-1] &= spent[1:]
    end = int(spent.argmax())
    share = float(at_zero / np.abs(current).max())
    if end < 2 and share >= SURELY_LIT and np.all(np.diff(current) < 0):  # coarse, but no noise
        return share * bool(np.interp(LEAST_PHOTOVOLTAGE, voltage, current) > 0)
    if at_zero <= 0 or end < 2 or volts[end - 1] < LEAST_PHOTOVOLTAGE:
        return 0.0
    if share < SURELY_LIT:  # a faint current counts only if every reading before the knee agrees
        second = np.diff(amps[: max(3, 2 * end // 3)], 2)
        noise = np.sqrt(np.mean(second**2) / 6) if second.size else np.inf
    elif end >= _FEWEST_FOR_NOISE:
        noise = median(np.abs(np.diff(amps[:end], 2))) / _MEDIAN_SECOND_DIFFERENCE
    else:
        noise = 0.0
    return share if at_zero > _LEAST_SIGNAL_TO_NOISE * noise else 0.0


def _is_offset(voltage: FloatArray, current: FloatArray, share: float) -> bool:
    """Judge a current at 0 V that flows the way in which the sweep conducts best.

    A photocurrent flows against the diode's forward current. So this is one only if a knee ends
    it, as in a cell with a blocking contact or a breakdown, and it is not both faint and dwarfed.
    A large one also counts unless the other side turns on, which soft reverse leakage does not.
    """
    places = voltage[0], voltage[0] / 2, 0, voltage[-1] / 2, voltage[-1]
    far, middle, zero, half, end = np.interp(places, voltage, current)
    knee = (half - end) - (zero - half) > _PLATEAU_SPREAD * zero
    if share < SURELY_LIT:
        dwarfed = (far - zero) * voltage[-1] > _STRONG_RECTIFICATION * (end - zero) * voltage[0]
        return not knee or dwarfed
    turns_on = far - zero > _STRONG_RECTIFICATION * abs(middle - zero)
    return not knee and turns_on and far > 2 * zero and -voltage[0] > _LOWEST_KNEE


def _at_zero(voltage: FloatArray, current: FloatArray) -> float:
    """The middle one of the three readings nearest to 0 V, so that no single reading decides."""
    first = min(max(int(np.abs(voltage).argmin()) - 1, 0), voltage.size - 3)
    return median(current[first : first + 3])


def _conducting_side(voltage: FloatArray, current: FloatArray) -> int:
    positive, negative = abs(current[-1] / voltage[-1]), abs(current[0] / voltage[0])
    if max(positive, negative) < _LEAST_RECTIFICATION * min(positive, negative):
        return 1  # a resistor has no polarity
    # A short step into reverse bias may be the steeper, without any diode's turning on there.
    short = -voltage[0] < _LOWEST_KNEE and abs(current[0]) < abs(current[-1])
    return 1 if positive > negative or short else -1
