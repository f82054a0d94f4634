"""The figures draw the right numbers. Expected values come from pvlib or the printed tables."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from pvlib.pvsystem import i_from_v

from pvlib_local import fit
from pvlib_local.circuit import Cell
from pvlib_local.datasets import empa_curve, synthetic_curve
from pvlib_local.methods.hruska import two_step_fit
from pvlib_local.plots import bayhan, hruska, mialhe, plot_fit
from pvlib_local.published import printed_table
from pvlib_local.published.hruska import cells, stand_in_curve

TABLE_1 = printed_table("bayhan", "table_1").astype(float)
AMPERES = {"A": 1, "mA": 1e-3, "µA": 1e-6, "nA": 1e-9}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def panel(figure, title):
    (axes,) = [axes for axes in figure.axes if axes.get_title().startswith(title)]
    return axes


def drawn(axes, label):
    (line,) = [line for line in axes.lines if line.get_label().startswith(label)]
    return line.get_xydata().T


def in_amperes(axes, label):
    x, y = drawn(axes, label)
    return x, y * AMPERES[axes.get_ylabel().rpartition("[")[2].rstrip("]")]


def pvlib_current(cell, voltage):
    parameters = cell.saturation_current, cell.resistance_series, cell.resistance_shunt
    return i_from_v(voltage, cell.photocurrent, *parameters, cell.nNsVth)


def jain_kapoor(side):
    diode = TABLE_1.jsc_mA_cm2 / 1000 - TABLE_1.voc_V / 4.7e4
    return list(TABLE_1.voc_V / 0.025875 / np.log1p(diode / TABLE_1[f"j0_{side}_A_cm2"]))


def test_a_light_fit_shows_its_points_its_curve_and_data_minus_fit():
    curve = empa_curve(illuminated=True)
    result = fit(curve)
    figure = plot_fit(result)
    assert in_amperes(panel(figure, "Linear"), "Data")[1] == pytest.approx(curve.current)
    voltage, current = in_amperes(panel(figure, "Linear"), "Fit")
    assert current == pytest.approx(pvlib_current(result.cell, voltage))
    voltage, residual = in_amperes(panel(figure, "Residuals"), "Data")
    assert voltage == pytest.approx(curve.voltage)
    assert residual == pytest.approx(curve.current - pvlib_current(result.cell, voltage))


def test_a_dark_fit_shows_its_residuals_in_per_cent():
    curve = empa_curve(illuminated=False)
    result = fit(curve)
    voltage, percent = drawn(panel(plot_fit(result), "Residuals"), "Data")
    data = abs(np.interp(voltage, curve.voltage, curve.current))
    fitted = abs(pvlib_current(result.cell, voltage))
    assert voltage.size > 0.9 * curve.voltage.size
    assert percent == pytest.approx(100 * (data - fitted) / np.maximum(data, fitted))


def test_a_fit_shows_the_true_n_as_its_local_ideality():
    cell = Cell(0, 1e-9, 1.5, 0.5, 1e9, 300)
    result = fit(synthetic_curve(cell, np.linspace(0.2, 0.8, 61), relative_noise=1e-6))
    assert drawn(panel(plot_fit(result), "Slope"), "Data")[1] == pytest.approx(1.5, abs=0.02)


@pytest.mark.parametrize(("side", "printed"), [("low", 1.943), ("high", 4.030)])
def test_bayhan_figure_3(side, printed):
    axes = panel(bayhan.plot_figure_3(), side.capitalize())
    intensity, ideality = drawn(axes, "Jain-Kapoor")
    assert list(intensity) == list(TABLE_1.intensity_mW_cm2)
    assert ideality == pytest.approx(jain_kapoor(side), rel=1e-4)
    assert list(drawn(axes, "Lambert W (printed)").ravel()) == [100, printed]

    # A stand-in's line runs from J0 at V' = 0 through Jsc at V' = Voc + Jsc Rs.
    jsc, j0 = TABLE_1.jsc_mA_cm2 / 1000, TABLE_1[f"j0_{side}_A_cm2"]
    slope = np.log(jsc / j0) / (TABLE_1.voc_V + 0.47 * jsc)
    graphical = drawn(axes, "Modified graphical")[1]
    assert graphical == pytest.approx(list(1 / (0.025875 * slope)), rel=1e-3)
    lambert = drawn(axes, "Lambert W (synthetic)")[1]
    assert np.all((0.95 * graphical < lambert) & (lambert < 1.005 * graphical))


@pytest.mark.parametrize("side", ["low", "high"])
def test_bayhan_figure_4(side):
    left, right = bayhan.plot_figure_4().axes
    (bars,) = [bars for bars in left.containers if bars.get_label().lower().startswith(side)]
    assert list(bars.lines[0].get_ydata()) == pytest.approx(jain_kapoor(side), rel=1e-4)
    assert list(drawn(right, side.capitalize())[1]) == list(TABLE_1[f"j0_{side}_A_cm2"])


def test_bayhan_figure_1():
    left, right = bayhan.plot_figure_1().axes
    for printed in (2.549, 1.345):
        voltage, current = drawn(left, f"$n$ = {printed}")
        slope = np.polyfit(voltage, np.log(current), 1)[0]
        assert 1 / (0.025875 * slope) == pytest.approx(printed, rel=1e-4)
    dark, _, brightest = (list(steps.get_data().values) for steps in right.patches)
    assert dark == [2.549, 1.345]
    assert brightest == pytest.approx([jain_kapoor(side)[-1] for side in ("low", "high")], rel=1e-4)


def test_bayhan_figure_2():
    (axes,) = bayhan.plot_figure_2().axes
    voltage, current = drawn(axes, "100")
    for part, j0 in [(voltage < 0.6, 2.013e-7), (voltage > 0.65, 8.253e-5)]:
        assert np.exp(np.polyfit(voltage[part], np.log(current[part]), 1)[1]) == pytest.approx(j0)


def test_mialhe_figures_1_and_2():
    cell = Cell(0.1179, 0.25e-7, 1.40, 0.22, 5827, 307.1)
    (axes,) = mialhe.plot_figure_1().axes
    for ideality, saturation in [(1.4, 0.25e-7), (1.3, 0.25e-7), (1.2, 0.201e-8)]:
        voltage, current = in_amperes(axes, f"$n$ = {ideality}")
        own = replace(cell, ideality_factor=ideality, saturation_current=saturation)
        assert current == pytest.approx(pvlib_current(own, voltage), abs=3e-4)
    (axes,) = mialhe.plot_figure_2().axes
    voltage, lost = drawn(axes, "Light")
    assert lost == pytest.approx(0.1179 - pvlib_current(cell, voltage))
    voltage, forward = drawn(axes, "Dark")
    assert forward == pytest.approx(-pvlib_current(replace(cell, photocurrent=0), voltage))


def test_mialhe_figures_5_to_7():
    for title, ideality in [("High", 1.41), ("Low", 1.51)]:
        points = panel(mialhe.plot_figure_5(), title).lines[0].get_xydata().T
        assert np.polyfit(*points, 1)[0] / 0.026464 == pytest.approx(ideality, abs=0.005)
    drop, lost = drawn(mialhe.plot_figure_6().axes[0], "Curve B")
    assert drop / (0.420 - lost) == pytest.approx(0.2 * np.arange(1, 7))
    (axes,) = mialhe.plot_figure_7().axes
    assert drawn(axes, "Printed").tolist() == [[1.48, 1.69, 1.87], [0.18, 0.05, 0.04]]
    for route in ("$R_1$", "$R_2$"):
        assert np.interp(1.40, *drawn(axes, route)) == pytest.approx(0.22, abs=0.005)


def test_hruska_residuals():
    result = two_step_fit(empa_curve(illuminated=False))
    *_, absolute, relative = hruska.plot_fits({"two steps": result}).axes
    fitted = -pvlib_current(result.circuit.as_cell(300), result.curve.voltage)
    residual = -result.curve.current - fitted
    assert in_amperes(absolute, "")[1] == pytest.approx(residual)
    assert drawn(relative, "")[1] == pytest.approx(100 * residual / fitted)


def test_hruska_sets_and_batch():
    (axes,) = hruska.plot_sets({"c300": [stand_in_curve("c308")]}, "semilog", ["c308"]).axes
    u, i = drawn(axes, "c308")
    assert i == pytest.approx(u / 234.6 + 3.897e-5 * np.expm1(16.44 * (u - 0.2745 * i)))
    series, parallel = hruska.plot_batch(cells()).axes
    assert list(drawn(series, "c300")[:, 2]) == [3.9e-5, 0.274]
    assert list(drawn(parallel, "c200")[:, 0]) == [4.6e-6, 729.5]
