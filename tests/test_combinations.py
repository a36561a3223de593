"""Figures, Results, reports, sweeps and checkpoints, in each space with many features at once, and on stored files."""

import base64

import pandas as pd
import pytest
import solara
from matplotlib.figure import Figure

import abm
import runs
import viz
from abm.inputs import Attachment
from abm.storage import has_a_manifest, read_comparison, read_fit, read_serosurvey_folder
from tests.seeded_scenarios import BREEDING, CELLS, MIXED, STORED, TOWN, network
from tests.support import assert_same_results, kinds_of, slow_if
from tests.towns import BY_TABLES, BY_ZONES, STORMY, TWO_RASTERS
from viz.app import results as view
from viz.app.library import Library

pytestmark = pytest.mark.filterwarnings("ignore::ode_reference.ApproximationWarning")

PIXEL = base64.b64decode("iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAAAAAA6fptVAAAACklEQVR4nGNgAAAAAgABSK+kcQAAAABJRU5ErkJggg==")


class Clinic:
    """A user's rule with a state of its own, which records and spends."""

    def __init__(self):
        self.rounds_left = 6

    def days(self, scenario):
        return range(0, scenario.days + 1, 2)

    def act(self, today):
        today.record("cases", len(today.cases(today.day - 1, today.day)))
        if self.rounds_left:
            self.rounds_left -= 1
            today.protect(today.random() < 0.03, against_infection=0.5)
            today.spend(4)


COURSE = {"kind": "vaccination", "day": 0, "coverage": 0.3, "schedule": [0, 4, 11], "half_life": 20, "cost": 3}
EVERYTHING = {
    "days": 16,
    "replicates": 2,
    "seed": 2012,
    "dt": 0.5,
    "start_date": "2020-02-01",
    "transmission": {"serotypes": 2, "to_host": 0.6},
    "seeding": {"place": "random", "count": 3, "interval": 6},
    "forcing.kind": "temperature",
    "forcing.file": STORMY["forcing.file"],
    "forcing.column": "celsius",
    "host.pyramid": Attachment(b"age,people\n0-4,300\n5-14,300\n15-49,500\n50+,120\n", "pyramid.csv"),
    "host.maternal": {"protected": 40, "enhanced": 100},
    "initial_force": 0.01,
    "record": {"tree": True, "states": [0], "ages": [5, 15], "seroprevalence": [0]},
    "interventions": [COURSE, Clinic()],
}
RELEASE = {"kind": "release", "day": 0, "coverage": 0.6, "cost": 2}
EDGES = [(f"n{a}", f"n{(a * b + 1) % 80}", b / 4) for a in range(80) for b in (1, 3, 7)]
# The keys of each space, and one of them with another value.
SPACES = {
    "lattice": ({"space.size": 9, "space.shortcuts": 0.05}, "space.shortcuts", 0),
    "graph": ({"space.graph": network()}, "space.host_fraction", 0.9),
    "weighted graph": ({"space.edges": EDGES, "space.weights": "weight"}, "space.weights", None),
    "raster": ({"space.raster": CELLS, "space.values": "counts", "space.half_count": 0.8}, "space.half_count", 2),
    "mixed": (MIXED | {"space.vectors": 90}, "space.contacts", 1),
    "generated town": (TOWN | {"space.hosts": 60, "space.districts": 2}, "space.districts", 3),
    "town of tables": (TOWN | BY_TABLES, "space.daytime", 0.2),
    "town on a raster": (TOWN | {"space.file": TWO_RASTERS, "space.sheet": "a"}, "space.sheet", "b"),
    "town of zones": (TOWN | BY_ZONES, "space.flows", None),
    "ecology": (BREEDING | STORMY, "ecology.rain_share", 0.1),
    "Wolbachia": (BREEDING | {"interventions": [COURSE, Clinic(), RELEASE]}, "wolbachia.blocking", 0),
}
COURSES = {
    "outbreak": {},
    "no infection": {"seeding.count": 0, "transmission.serotypes": 1},
    "three days": {"days": 3},
    "day 0": {"days": 0},
}
STORED_FOLDERS = sorted(
    {path.parent.relative_to(STORED).as_posix() for path in STORED.rglob("*.json") if has_a_manifest([path.name])}
)


def combinations(*quick):
    """All but those named are slow."""
    return [
        pytest.param(space, course, marks=[] if (space, course) in quick else [pytest.mark.slow])
        for space in SPACES
        for course in COURSES
    ]


def scenario_in(space, course):
    return abm.Scenario(**EVERYTHING | SPACES[space][0]).replace(COURSES[course])


@pytest.fixture(autouse=True)
def rendering_only_when_slow(request, monkeypatch):
    """Figures are always made, but to render them takes four fifths of the time."""
    if not request.node.get_closest_marker("slow"):
        monkeypatch.setattr(Figure, "savefig", lambda figure, file, **options: file.write(PIXEL))


def assert_draws_its_kinds(thing):
    """Of the counts of a run, one stands for all."""
    kinds = kinds_of(thing)
    for kind in kinds[: kinds.index("hosts_susceptible") + 1] if "hosts_susceptible" in kinds else kinds:
        if kind != "mean_field":  # It compiles equations, and has its own tests.
            assert viz.plot(thing, kind).axes[0].has_data(), kind


def shown_in_results(folder):
    opened = view._open(Library(folder), [folder.name], {}, lambda share: None)
    assert opened.faults == []
    if opened.runs:
        solara.render(view.Comparison(opened), handle_error=False)[1].close()
    return opened


def images_in_report(folder, out):
    return runs.report(folder, out=out / "page.html").read_text(encoding="utf-8").count("<img ")


@pytest.mark.parametrize(("space", "course"), combinations(*((space, "outbreak") for space in list(SPACES)[::2])))
def test_a_saved_checkpoint_goes_on_as_an_unbroken_run_on_the_other_engine(space, course, tmp_path):
    scenario = scenario_in(space, course)
    unbroken = abm.FastDengueModel(scenario, replicate=1).results()
    for first, second in ((abm.FastDengueModel, abm.DengueModel), (abm.DengueModel, abm.FastDengueModel)):
        model = first(scenario, replicate=1)
        for _ in range(scenario.days // 2):
            model.step()
        model.checkpoint().save(tmp_path / "half.npz")
        resumed = second(abm.Checkpoint.load(tmp_path / "half.npz"), interventions=scenario.interventions)
        assert_same_results(resumed.results(), unbroken)


@pytest.mark.parametrize(("space", "course"), combinations(("weighted graph", "outbreak")))
def test_a_sweep_over_a_key_of_the_space_has_the_runs_of_its_points_and_is_shown(space, course, tmp_path):
    scenario = scenario_in(space, course)
    _, key, other = SPACES[space]
    sweep = runs.sweep(scenario, {key: [scenario[key], other]}, out=tmp_path / "sweep", workers=1)
    alone = abm.simulate(scenario.replace({key: other}), workers=1)
    for name in alone.internals.tables:
        if len(table := getattr(alone, name)):
            pd.testing.assert_frame_equal(getattr(sweep.results(1), name), table)
    means = sweep.summary.query("outcome == 'infections'")["mean"]
    assert sorted(viz.plot(sweep).axes[0].lines[0].get_ydata()) == sorted(means)
    assert len(shown_in_results(sweep.folder).runs) == 2
    assert images_in_report(sweep.folder, tmp_path) == 2


@pytest.mark.parametrize(("space", "course"), combinations(("Wolbachia", "day 0"), ("raster", "no infection")))
def test_a_run_is_drawn_shown_and_reported(space, course, tmp_path):
    results = abm.simulate(scenario_in(space, course), workers=1)
    assert_draws_its_kinds(results)
    results.save(tmp_path / "run")
    opened = shown_in_results(tmp_path / "run")
    assert opened.runs["run"]["mean"]["new_infections"].sum() == results.replicates["infections"].mean()
    assert bool(opened.reports) == ("places" in results.internals.tables)
    assert images_in_report(tmp_path / "run", tmp_path) >= 4


@pytest.mark.parametrize(("space", "course"), combinations())
def test_a_comparison_is_drawn_shown_and_reported(space, course, tmp_path):
    scenario = scenario_in(space, course)
    option = scenario.replace({"interventions": [*scenario.interventions, COURSE | {"coverage": 0.8}]})
    assert_draws_its_kinds(runs.compare(scenario, {"more": option}, out=tmp_path / "compared", workers=1))
    shown = shown_in_results(tmp_path / "compared").reports["compared"].figures
    assert {"comparison", "best_buy", "by_age"} <= set(shown)
    assert images_in_report(tmp_path / "compared", tmp_path) == len(shown)


def stored_result(folder):
    """Return what `viz.plot` takes, or None for an ODE's analysis, which has only tables."""
    readers = {
        "run.json": abm.Results.load,
        "sweep.json": runs.Sweep.load,
        "comparison.csv": read_comparison,
        "predictive.csv": read_fit,
        "bands.csv": read_serosurvey_folder,
    }
    return next((read(folder) for file, read in readers.items() if (folder / file).exists()), None)


@pytest.mark.parametrize("name", [slow_if("/points/" in name, name) for name in STORED_FOLDERS])
def test_a_stored_folder_is_drawn_and_shown_and_has_a_report_or_says_why_not(name, tmp_path):
    folder = STORED / name
    result = stored_result(folder)
    if result is not None:
        assert viz.plot(result).axes[0].has_data()
    opened = shown_in_results(folder)
    assert opened.runs or opened.reports[folder.name].figures or opened.reports[folder.name].tables
    if result is None or isinstance(result, runs.Serosurvey):
        with pytest.raises(abm.InputError, match=r"holds the (analysis|force of infection) .* browse shows"):
            runs.report(folder, out=tmp_path / "page.html")
    else:
        assert images_in_report(folder, tmp_path)
