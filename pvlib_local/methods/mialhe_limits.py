"""The results that Mialhe's methods refuse to return."""

from ..circuit import KeyPoints
from ..errors import OutOfRangeError

_MOST_NEGATIVE_DROP = -0.02  # Rs Isc / Voc; noise can take a small Rs this far below zero


def plausible(ideality_factor: float, method: str) -> float:
    """Return n if a diode can have it, and refuse it otherwise."""
    if not 0.5 < ideality_factor < 20:
        raise OutOfRangeError(
            f"{method} gives n = {ideality_factor:.2g}, outside 0.5 to 20. Either one diode does "
            "not describe these points, or the temperature or the number of cells is wrong."
        )
    return float(ideality_factor)


def require_a_resistor(ideality: float, resistance: float, points: KeyPoints, method: str) -> None:
    """Refuse a solution whose Rs [ohm] is clearly negative."""
    if resistance * points.isc < _MOST_NEGATIVE_DROP * points.voc:
        raise OutOfRangeError(
            f"{method} gives n = {ideality:.1f} only with a negative series resistance. A shunt or "
            "another loss that it neglects has rounded the knee."
        )
