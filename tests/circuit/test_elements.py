"""Each element against a solution that shares no code with it."""

from dataclasses import replace

import mpmath
import numpy as np
import pvlib
import pytest
from scipy.constants import e, k
from scipy.integrate import solve_ivp

from pvlib_local import Cell, InputError
from pvlib_local.circuit import Collection, ContactBarrier, DistributedResistance, PowerLawShunt
from pvlib_local.circuit.element import Conditions
from pvlib_local.circuit.elements import OPTIONAL, Transport
from pvlib_local.circuit.network import circuit_of

CELL = Cell(0.035, 2e-14, 1.1, 0.8, 900, 300)
THERMAL = k * 300 / e
JUNCTIONS = np.linspace(-0.5, 0.83, 15)
EVERY = [
    Collection(0.95, 0.03),
    PowerLawShunt(4e-3, 2.4),
    ContactBarrier(0.01, 20, 1.3),
    DistributedResistance(6),
    Transport(3e3, 2.2),
]


def plain(junction, photocurrent):
    return 2e-14 * mpmath.expm1(junction / (1.1 * THERMAL)) + junction / 900 - photocurrent


def assert_passes_through(cell, points):
    volts, forward = np.array(points, dtype=float).T
    np.testing.assert_allclose(cell.current(volts), -forward, rtol=1e-9, atol=1e-15)
    np.testing.assert_allclose(cell.voltage(-forward), volts, rtol=1e-9, atol=1e-10)


@pytest.mark.parametrize("photocurrent", [0.035, 0])
def test_a_power_law_shunt(photocurrent):
    forward = [
        plain(u, photocurrent) + 4e-3 * mpmath.sign(u) * mpmath.power(abs(u), 2.4)
        for u in JUNCTIONS
    ]
    cell = replace(CELL, photocurrent=photocurrent, elements=[PowerLawShunt(4e-3, 2.4)])
    assert_passes_through(cell, [(u + 0.8 * j, j) for u, j in zip(JUNCTIONS, forward, strict=True)])


def test_collection_is_the_mean_survival_over_the_absorber():
    """Carriers made at a depth y survive their drift with the probability exp(-y/x)."""
    points = []
    for junction in JUNCTIONS:
        collected = mpmath.quad(lambda y, u=junction: mpmath.exp(-y * 0.03 / (0.95 - u)), [0, 1])
        forward = plain(junction, 0.035 * collected)
        points.append((junction + 0.8 * forward, forward))
    assert_passes_through(replace(CELL, elements=[Collection(0.95, 0.03)]), points)


def test_transport_drops_a_voltage_that_depends_on_the_junction():
    points = []
    for junction in np.linspace(0.55, 0.83, 15):
        forward = plain(junction, 0.035)
        resistance = 0.8 + 4e6 * mpmath.exp(-junction / (2.1 * THERMAL))
        points.append((junction + resistance * forward, forward))
    assert_passes_through(replace(CELL, elements=[Transport(4e6, 2.1)]), points)


def test_weak_collection_losses_are_those_of_bishop88():
    module = replace(CELL, cells_in_series=10, resistance_shunt=9e3)
    circuit = 0.035, 2e-14, 0.8, 9e3, module.nNsVth
    amps, volts, _ = pvlib.singlediode.bishop88(10 * JUNCTIONS, *circuit, d2mutau=5e-3, NsVbi=9.5)
    loss = module.current(volts) - replace(module, elements=[Collection(0.95, 1e-3)]).current(volts)
    # The next term of the series is Vc / 3 (Vbi - u) of the first, at most 0.3 % here.
    np.testing.assert_allclose(loss, module.current(volts) - amps, rtol=3e-3)


@pytest.mark.parametrize("photocurrent", [0.035, 0])
@pytest.mark.parametrize(
    ("limit", "leak", "ideality"), [(0.05, 30, 1), (1e-5, 200, 2.5), (0.2, np.inf, 1)]
)
def test_a_contact_barrier(photocurrent, limit, leak, ideality):
    points = []
    for junction in JUNCTIONS:
        forward = plain(junction, photocurrent)

        def excess(drop, forward=forward):
            return limit * -mpmath.expm1(-drop / (ideality * THERMAL)) + drop / leak - forward

        drop = mpmath.findroot(
            excess, (-1, 30), solver="bisect", tol=1e-32, maxsteps=200, verify=False
        )
        points.append((junction + 0.8 * forward + drop, forward))
    barrier = ContactBarrier(limit, leak, ideality)
    assert_passes_through(replace(CELL, photocurrent=photocurrent, elements=[barrier]), points)


@pytest.mark.parametrize("photocurrent", [0.035, 0])
@pytest.mark.parametrize("resistance", [1, 10])
def test_the_ladder_follows_a_continuous_layer(photocurrent, resistance):
    """Up to a forward current of 1.4 Iph, to within a thousandth of Iph."""

    def along(_, state):
        return [resistance * state[1], float(plain(min(state[0], 0.9), photocurrent))]

    # Under light the far end stays just above Voc, however large the forward current is.
    starts = np.r_[
        np.linspace(0.5, 0.79, 90),
        np.linspace(0.8, 0.83, 31),
        CELL.voltage(0) + np.geomspace(1e-4, 3e-3, 8),
    ]
    ends = [solve_ivp(along, (0, 1), [u, 0], rtol=1e-9, atol=1e-13).y[:, -1] for u in starts]
    volts, forward = np.array([end for end in ends if end[1] < 0.049 and end[0] > -0.3]).T
    assert forward.max() > 0.035
    cell = replace(CELL, photocurrent=photocurrent, elements=[DistributedResistance(resistance)])
    np.testing.assert_allclose(cell.current(volts + 0.8 * forward), -forward, atol=3.5e-5, rtol=0)


def test_the_ladder_itself():
    points = []
    for volts in np.linspace(-0.3, 0.802, 12):
        forward = 0
        for area, length in DistributedResistance.rungs:
            forward += area * plain(volts, 0.035)
            volts += 6 * length * forward
        points.append((volts + 0.8 * forward, forward))
    assert_passes_through(replace(CELL, elements=[DistributedResistance(6)]), points)


@pytest.mark.parametrize("illuminated", [True, False])
def test_every_derivative_is_the_slope_of_the_current(illuminated):
    circuit, conditions = (
        circuit_of(tuple(OPTIONAL.values()), illuminated),
        Conditions(2 * THERMAL, 2),
    )
    cell = replace(CELL, saturation_current_2=1e-9)
    given = {name: value for each in (*EVERY, cell) for name, value in vars(each).items()}
    values, volts = [given[name] for name in circuit.names], np.linspace(-0.5, 2.6, 40)
    with np.errstate(all="ignore"):
        exact = circuit.respond(volts, values, conditions).derivatives
    for place, quantity in enumerate(circuit.quantities):
        centre, sides = quantity.scale.coordinate(values[place]), []
        for factor in (1 - 1e-5, 1 + 1e-5):
            moved = [
                *values[:place],
                quantity.scale.value_at(factor * centre),
                *values[place + 1 :],
            ]
            sides.append(circuit.current(volts, moved, conditions))
        slope = (sides[1] - sides[0]) / (2e-5 * centre)
        np.testing.assert_allclose(exact[place], slope, atol=1e-5 * np.abs(slope).max())


def test_the_shares_add_up_and_missing_voltages_stay_missing():
    cell, volts = replace(CELL, elements=EVERY[:3]), np.linspace(-0.2, 1.5, 30)
    assert sum(cell.branch_currents(volts).values()) == pytest.approx(
        -cell.current(volts), abs=1e-7
    )
    junction = volts - sum(cell.series_voltages(volts).values())
    assert cell.branch_currents(volts)["shunt"] == pytest.approx(junction / 900, abs=1e-9)
    assert np.isnan(cell.current([[0.1, np.nan]])).tolist() == [[False, True]]
    assert np.isnan(cell.voltage([0.01, np.nan])).tolist() == [False, True]


def test_random_circuits_invert_at_any_voltage():
    rng = np.random.default_rng(5)
    for _ in range(60):
        size = 10 ** rng.uniform(-2, 2, 5)
        elements = [
            Collection(rng.uniform(0.85, 2), 0.01 * size[0]),
            PowerLawShunt(1e-3 * size[1], rng.uniform(1.5, 4)),
            ContactBarrier(1e-3 * size[2], 100 * size[3], rng.uniform(1, 5)),
            DistributedResistance(size[4]),
        ]
        cell = replace(CELL, elements=[each for each in elements if rng.random() < 0.6])
        volts = np.sort(rng.uniform(-3, 3, 20)) * rng.choice([0.3, 1, 10])
        assert cell.voltage(cell.current(volts)) == pytest.approx(volts, abs=1e-7)


@pytest.mark.parametrize(
    ("elements", "cause"),
    [([ContactBarrier(-1)], "barrier_current cannot be -1"), (EVERY[:1] * 2, "only once")],
)
def test_impossible_cells_are_refused(elements, cause):
    with pytest.raises(InputError, match=cause):
        replace(CELL, elements=elements).current(0.5)


@pytest.mark.parametrize("error", [0, 1e-4, 0.01, 1, -1, np.nan])
@pytest.mark.parametrize("element", EVERY, ids=lambda element: element.name)
def test_any_guess_of_the_junction_gives_nearly_the_same_current(element, error):
    circuit, conditions = circuit_of((type(element),)), Conditions(THERMAL)
    given = vars(element) | vars(CELL)
    values, volts = [given[name] for name in circuit.names], np.linspace(-0.5, 1.1, 40)
    with np.errstate(all="ignore"):
        exact = circuit.respond(volts, values, conditions)
        rough = circuit.respond(volts, values, conditions, exact.junction + error)
    # A tangent to exp(u / kT) over 0.05 kT/q errs by 0.05² / 2 of the diode's current.
    diode = CELL.saturation_current * np.exp(exact.junction / CELL.nNsVth)
    assert (np.abs(rough.current - exact.current) < 0.05**2 / 2 * (diode + 0.035)).all()
