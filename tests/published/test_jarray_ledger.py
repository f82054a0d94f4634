"""The verdicts on Jarray and others (2014), and the findings behind them."""

from dataclasses import replace

import numpy as np
import pytest

from pvlib_local.fitting import fit
from pvlib_local.methods import jarray
from pvlib_local.methods.jarray.equations import parameters_of
from pvlib_local.published import jarray as paper
from pvlib_local.published import ledger
from pvlib_local.published.jarray import currents as jarray_currents

# One letter an entry. A row of Tables 4 to 7 has its measured current (entered in Tables 4 and 6
# alone), its computed current and D.
LETTERS = {"reproduced": "R", "explained": "E", "differs": "D", "not-checkable": "-"}
VERDICTS = {
    "Table 1": "R-RRR-" + "-" * 6,
    "Table 2": "RRRRR" + "E----",
    "Table 3": "EEEEE" + "-----",
    "Table 2, all digits": "R-EEE",
    "Table 4": "-EE" * 14 + "---",
    "Table 5": "RR" + "RE" + "EE" * 12 + "--",
    "Table 6": "-EE" * 12 + "-E-",
    "Table 7": "EE" * 5 + "ER" + "EE" * 6 + "E-",
    "Fig. 3": "DD",
    "Text": "E-",
}


def test_every_verdict():
    found = {}
    for entry in ledger("jarray"):
        found[entry.item] = found.get(entry.item, "") + LETTERS[entry.verdict]
    assert found == VERDICTS


def test_entries_are_distinct():
    entries = ledger("jarray")
    assert len({(entry.item, entry.quantity) for entry in entries}) == len(entries)


def test_each_measured_current_is_entered_once():
    assert sum(entry.quantity.startswith("measured") for entry in ledger("jarray")) == 15 + 13


def test_both_columns_of_table_2_have_the_tolerance_of_table_1s_rounding():
    sat, entries = paper.printed_features("SAT"), ledger("jarray", "Table 2")
    halves = {"isc": 5e-5, "voc": 5e-4, "resistance_at_voc": 5e-3, "imp": 5e-5}
    centre = jarray.newton(sat).cell.resistance_series
    moved = [replace(sat, **{key: getattr(sat, key) + half}) for key, half in halves.items()]
    spread = sum(abs(jarray.newton(each).cell.resistance_series - centre) for each in moved)
    tolerances = [entry.tolerance for entry in entries if entry.quantity.startswith("Rs [")]
    assert tolerances == pytest.approx([spread, spread], rel=0.03)


def test_the_tables_show_printed_beside_ours_and_mark_the_misses():
    silicon, film = (paper.compared_parameters(name) for name in paper.CELLS)
    assert list(silicon.loc["Iph [A]", "Hooke-Jeeves"]) == ["0.102002", "≠ 0.102501"]
    assert list(film.loc["Iph [A]", "Newton"]) == ["0.045528", "0.045529"]
    row = ["0.0025", "0.002748", "≠ -0.002731", "0.002748", "0.099200", "≠ 9.920000", "0.099200"]
    assert list(paper.compared_currents(7).loc["0.450"]) == row


@pytest.mark.parametrize("search", [jarray.newton, jarray.hooke_jeeves])
def test_only_the_silicon_cell_has_a_root(search):
    root = parameters_of(search(paper.printed_features("SAT")).cell)
    assert root == pytest.approx([0.1025014, 6.0481e-7, 1.72118, 0.013451, 1014.19], rel=5e-5)
    assert not search(paper.printed_features("Cu2S-CdS")).converged
    assert np.nanmin(jarray.fifth_condition_scan(paper.printed_features("Cu2S-CdS"))[1]) > 0.01


def test_the_newton_columns_after_their_changes():
    changed = {
        "SAT": replace(paper.printed_features("SAT"), voc=0.5328),
        "Cu2S-CdS": paper.through_point_features("Cu2S-CdS", paper.implied_thermal_voltage(7)),
    }
    for name, features in changed.items():
        printed = parameters_of(paper.printed_cell(name, "Newton"))
        assert parameters_of(jarray.newton(features).cell) == pytest.approx(printed, rel=4e-5)


@pytest.mark.parametrize("number", [4, 5, 6])
def test_one_parameter_alone_repairs_a_table(number):
    trials = paper.suspects(number)
    ((name, value),) = jarray_currents.CHANGES[number].items()
    assert list(trials.index[trials.worst < 2e-5]) == [name]
    assert trials.fitted[name] == pytest.approx(value, rel=5e-4)


def test_only_tables_4_and_6_and_the_voc_of_table_2_rest_on_a_fitted_number():
    fitted = {e.item for e in ledger("jarray") if e.verdict == "explained" and e.correction.fitted}
    assert fitted == {"Table 2, all digits", "Table 4", "Table 6"}


@pytest.mark.parametrize(("number", "source", "miss"), [(4, 5, 47), (6, 7, 7)])
def test_the_round_thermal_voltages_miss_the_other_two_tables(number, source, miss):
    kelvin, table = paper.changed_cell(source).temperature_kelvin, paper.recomputed(number)[:-1]
    cell = replace(paper.changed_cell(number), temperature_kelvin=kelvin)
    assert round(1e6 * abs(cell.current(table.voltage.to_numpy()) - table.computed).max()) == miss


def test_a_row_has_no_say_in_its_own_prediction(monkeypatch):
    before, column = paper.recomputed(6).corrected, jarray_currents._column

    def spoiled(number, name):
        return column(number, name) + 1e-3 * (name == "computed") * (np.arange(13) == 8)

    monkeypatch.setattr(jarray_currents, "_column", spoiled)
    uncached = jarray_currents.implied_thermal_voltage.__wrapped__
    monkeypatch.setattr(jarray_currents, "implied_thermal_voltage", uncached)
    moved = (paper.recomputed(6).corrected - before).abs()
    assert moved[8] < 1e-9
    assert moved[9] > 1e-5


def test_the_deviations_are_cut_off_and_not_rounded():
    cut = np.concatenate(
        [(paper.deviations(n).fraction - paper.recomputed(n).deviation)[:-1] for n in range(4, 8)]
    )
    assert cut.min() > -1e-12
    assert 0.9e-6 < cut.max() < 1e-6


@pytest.mark.parametrize(("name", "rmse"), [("SAT", 0.243e-3), ("Cu2S-CdS", 0.093e-3)])
def test_least_squares_on_the_measured_points(name, rmse):
    assert fit(paper.measured_curve(name)).rmse == pytest.approx(rmse, abs=5e-7)


@pytest.mark.parametrize("name", paper.CELLS)
def test_the_determinant_keeps_its_sign_in_the_physical_range(name):
    features = paper.printed_features(name)
    series = np.linspace(0.001, 0.999, 200)[:, None] * features.voc / features.isc
    assert (jarray.determinant(features, series, np.linspace(0.1, 3, 30)) < 0).all()


def test_the_voc_that_gives_the_printed_i0_gives_the_printed_n_too():
    voc = paper.implied_voc("SAT", "saturation_current")
    root = jarray.newton(replace(paper.printed_features("SAT"), voc=voc)).cell
    assert root.saturation_current == pytest.approx(5.987171985e-7, rel=1e-7)
    assert root.ideality_factor == pytest.approx(1.709464, rel=4e-5)
