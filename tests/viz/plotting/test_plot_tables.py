"""`viz.plot` of sweeps, comparisons, fits, cases and ODEs."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.dates import date2num
from matplotlib.figure import Figure

import abm
import ode_reference as ode
import runs
import viz
from tests.ode_reference.normal_forms import NormalForm
from tests.support import SMALL, Acting, heights, kinds_of, lines_of, made_up_fit, texts_of

FEW = SMALL.replace({"replicates": 6})
VACCINE = {"kind": "vaccination", "day": 0, "coverage": 0.5}


def test_a_sweep_has_a_kind_for_each_outcome():
    sweep = runs.sweep(FEW, {"seeding.interval": [9, 2, 20]})
    assert set(kinds_of(sweep)) == {"sweep", *sweep.summary["outcome"]}
    (panel,) = viz.plot(sweep, "attack_rate_2").axes
    means = sweep.replicates.groupby("seeding.interval")["attack_rate_2"].mean()
    assert panel.lines[0].get_xydata() == pytest.approx(means.reset_index().to_numpy())
    assert panel.get_xlabel() == "Time between serotypes (seeding.interval, days)"


def test_a_sampled_sweep_is_ranked():
    vary = {"transmission.to_host": (0.02, 0.4), "disease.severe.0": (0, 1)}
    sweep = runs.sweep(FEW.replace({"replicates": 2}), vary, design="lhs", samples=12)
    ranking = sweep.sensitivity.query("outcome == 'infections'")
    assert [bar.get_width() for bar in viz.plot(sweep).axes[0].patches] == list(ranking["prcc"])


def test_a_comparison_shows_totals_and_records_and_its_names_stay_text():
    counting = Acting(lambda today: today.record("$twice", 2 * today.day))
    others = {r"$\frac$": FEW.replace({"interventions": [VACCINE]}), "_own": FEW.replace({"interventions": [counting]})}
    comparison = runs.compare(FEW, others)
    assert {r"\$\frac\$", " _own"} <= set(texts_of(viz.plot(comparison)))
    totals = lines_of(viz.plot(comparison, "infections").axes[0])
    assert totals["baseline"][-1] == pytest.approx(abm.simulate(FEW).replicates["infections"].mean())
    (line,) = viz.plot(comparison, "recorded.$twice").axes[0].lines
    assert np.array_equal(line.get_ydata(), 2 * line.get_xdata())
    (line,) = viz.plot(abm.simulate(others["_own"]), "recorded.$twice").axes[0].lines
    assert np.array_equal(line.get_ydata(), 2 * line.get_xdata())


def test_a_fit_is_not_drawn_across_a_gap_and_a_posterior_spans_its_bounds():
    fit = made_up_fit()
    assert kinds_of(fit) == ["fit", "space.contacts", "reporting"]
    curve, contacts, _ = viz.plot(fit).axes
    assert [len(line.get_xdata()) for line in curve.lines] == [4, 5, 9]
    assert (contacts.patches[0].get_x(), contacts.dataLim.x1) == pytest.approx((1, 2.5))
    assert viz.plot(fit, ax=Figure().subplots()).axes[0].get_ylabel() == "Reported cases a week"


def test_cases_are_bars_of_their_periods_and_a_gap_is_not_a_zero():
    dates = pd.to_datetime(["2020-01-01", "2020-01-08", "2020-01-22", "2020-01-29"])
    table = pd.DataFrame({"date": dates, "days": [7, 7, 7, 14], "cases": [3, 0, 5, 20]})
    (panel,) = viz.plot(table).axes
    assert heights(panel.collections[0], date2num(dates) + 1) == [3, 0, 5, 10]
    assert "scaled" in panel.get_title("left")
    (gap,) = next(each for each in panel.collections if each.get_label() == "No count").get_paths()
    assert list(gap.get_extents().intervalx) == list(date2num(pd.to_datetime(["2020-01-15", "2020-01-22"])))
    with pytest.raises(abm.InputError, match="overlaps"):
        viz.plot(pd.concat([table, table]))


def test_cases_by_serotype_are_stacked_and_a_plain_table_is_read_as_a_file_is():
    dates = pd.date_range("2020-01-01", periods=6, freq="MS")
    table = pd.DataFrame({"date": dates.repeat(2), "serotype": ["DENV-1", "DENV-3"] * 6, "cases": [4, 9] * 6})
    for given in (table, abm.read_cases(table, by="serotype", column="cases")):
        (panel,) = viz.plot(given).axes
        tops = {area.get_label(): set(heights(area, date2num(dates) + 9)) for area in panel.collections[:2]}
        assert tops == {"Serotype 1": {4}, "Serotype 3": {13}}
        assert panel.get_ylabel() == "Reported cases a month"


def test_a_narrow_peak_gets_a_close_up_and_the_log_axis_has_a_floor():
    model = ode.HostVector()
    _, _, near, whole = viz.plot(model).axes
    peak = model.solve(np.linspace(0, 60, 60_001))["i_h"].max()
    assert max(lines_of(near)["i_h"]) == pytest.approx(peak, rel=1e-3)
    assert np.ptp(near.get_xlim()) < model.window / 20
    assert model.solve([0, 2000])["i_h"].min() < 1e-30
    assert whole.get_ylim()[0] > 1e-15
    assert any("under 1e-12" in text.get_text() for text in whole.texts)


def test_a_solution_is_drawn_whether_whole_cut_stored_or_short_of_columns(tmp_path):
    solution = ode.SIRS().solve(np.linspace(0, 10, 200))
    assert viz.plot(solution.loc[5:]).axes[1].get_xlabel() == "Time (years)"
    solution.to_csv(tmp_path / "solution.csv")
    solution.to_parquet(tmp_path / "solution.parquet")
    assert kinds_of(pd.read_parquet(tmp_path / "solution.parquet")) == ["solution", "portrait"]
    for table, names in ((pd.read_csv(tmp_path / "solution.csv"), "SIR"), (solution[["S", "R"]], "SR")):
        drawn = lines_of(viz.plot(table).axes[0])
        assert list(drawn) == list(names)
        assert drawn["R"] == pytest.approx(solution["R"])


def test_each_figure_of_the_ode_command_is_a_kind_of_a_model_or_of_its_table():
    model = ode.Haemorrhagic()
    for kind in kinds_of(model):
        assert viz.plot(ode.SIRS() if kind == "eigenvalues" else model, kind).axes[0].has_data()
    diagram = ode.bifurcation_diagram(ode.SIRS(), "beta", [1, 200], workers=1)
    assert list(viz.plot(diagram).axes[0].lines[0].get_ydata()) == [1e-12, diagram["prevalence"][1]]
    regimes = ode.regime_map(model, {"a": [0.5, 1.5], "gamma": [1, 1.1]}, workers=1)
    assert {"dies out", "period 1"} <= set(texts_of(viz.plot(regimes)))
    with pytest.raises(abm.InputError, match="whole grid"):
        viz.plot(regimes.head(3))
    assert kinds_of(ode.periodic_orbit(model)) == ["multipliers"]
    assert kinds_of(ode.extrema(model)) == ["extrema"]


def test_a_branch_a_curve_and_attractors_are_drawn_also_from_their_files(tmp_path):
    model = NormalForm(a=0.9, b=1, season=0.3)
    tables = {
        "branch": ode.continue_orbit(model, "a", (-1, 1)),
        "curve": ode.bifurcation_curve(NormalForm(b=0.5), "tangent", {"a": (-1, 1), "b": (-1, 1)}),
        "attractors": ode.attractors(model.replace(a=0), starts=10),
    }
    panels = {}
    for kind, table in tables.items():
        table.to_csv(tmp_path / "table.csv", index=False)
        assert kinds_of(table) == [kind]
        (panels[kind],) = viz.plot(pd.read_csv(tmp_path / "table.csv")).axes
    stable, unstable, folds = panels["branch"].lines
    middle = np.log(unstable.get_ydata()) - 0.3
    assert [np.nanmin(middle), np.nanmax(middle)] == pytest.approx([-(3**-0.5), 3**-0.5], abs=1e-6)
    assert np.nanmin(abs(np.log(stable.get_ydata()) - 0.3)) == pytest.approx(3**-0.5, abs=1e-6)
    assert len(folds.get_xdata()) == 2
    assert panels["curve"].lines[1].get_xydata().tolist() == [pytest.approx([0, 0], abs=1e-6)]
    assert [bar.get_width() for bar in panels["attractors"].patches] == tables["attractors"]["share"].tolist()


def test_a_table_of_means_is_drawn_whether_of_the_agents_or_of_their_ode():
    scenario = abm.Scenario.load("host-vector").replace({"space.hosts": 500, "space.vectors": 500, "replicates": 2})
    of_agents = abm.simulate(scenario.replace({"start_date": "2024-03-01"})).mean
    of_ode = ode.mean_field(scenario).mean()
    for table in (of_agents, of_ode):
        assert lines_of(viz.plot(table).axes[0])["Serotype 1"] == pytest.approx(table["hosts_infectious"])
    assert viz.plot(of_agents, "cases").axes[0].get_xlim()[0] == date2num(pd.Timestamp("2024-03-01"))
    assert "sir" in kinds_of(of_ode)
    with pytest.raises(abm.InputError, match="no such count"):
        viz.plot(of_ode, "cases")
    for part in (of_ode[5:], of_ode[::2], pd.concat([of_ode, of_ode]), of_ode.assign(serotype=2)):
        with pytest.raises(abm.InputError, match="one row for each day"):
            viz.plot(part)


def test_one_column_is_drawn_and_dates_may_be_the_index():
    infected = ode.SIRS().solve(np.linspace(0, 10, 200))["I"]
    assert lines_of(viz.plot(infected).axes[0])["I"] == pytest.approx(infected)
    cases = pd.Series([3, 9, 4], pd.date_range("2020-01-05", periods=3, freq="7D"), name="cases")
    assert heights(viz.plot(cases).axes[0].collections[0], date2num(cases.index) + 1) == [3, 9, 4]
