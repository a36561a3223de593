"""Uploads have their readers' limits, stay in their visit's folder, and open no other file."""

import shutil
from datetime import date

import pytest

import abm
from abm.errors import gathering_notes
from abm.scenario import FILE_KEYS, IN_MEMORY, KEYS
from abm.scenario.data import File
from tests.support import ROOT, zipped
from tests.viz.uploads import CASES, EDGES, PEOPLE, PLACES, PYRAMID, RASTER, ZONES, given, reading, upload, weather
from viz.visits import SLOTS, Arrival, Visit, Visitor, fit_work

MEGABYTE = 2**20


def files_below(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


@pytest.mark.parametrize(("slot", "megabytes"), [("cases", 64), ("weather", 64), ("scenario", 1), ("network", 512)])
def test_a_file_past_its_readers_limit_is_refused_before_any_of_it_is_sent(visit, tmp_path, slot, megabytes):
    with pytest.raises(abm.InputError, match=f"the limit is {megabytes} MB"):
        Arrival(visit, SLOTS[slot], "big", megabytes * MEGABYTE + 1)
    assert list(tmp_path.iterdir()) == []
    assert not Arrival(visit, SLOTS[slot], "big", megabytes * MEGABYTE).is_whole


def test_each_file_of_a_scenario_has_a_slot_with_its_limit():
    declared = {name: key.domain.limit for name, key in KEYS.items() if isinstance(key.domain, File)}
    assert {(slot.key, slot.limit) for slot in SLOTS.values() if slot.key} == set(declared.items())
    assert set(declared) == set(FILE_KEYS)


@pytest.mark.parametrize("piece", [b"", b"more than five"])
def test_a_file_that_is_not_of_its_stated_size_leaves_the_earlier_one(visit, piece):
    upload(visit, "cases", "cases.csv", CASES)
    before = files_below(visit.folder)
    arrival = Arrival(visit, SLOTS["cases"], "other.csv", 5)
    arrival.add(b"da")
    with pytest.raises(abm.InputError, match="changed while it was sent"):
        arrival.add(piece)
    arrival.discard()
    assert files_below(visit.folder) == before
    assert given(visit).file("cases").content == CASES.encode()


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("../../visit.toml", "visit.toml"),
        ("C:\\Users\\ana\\casos São José.csv", "casos São José.csv"),
        ("..", "file"),
        ("~/.a\0<b>\n.csv", "a__b__.csv"),
        ("登" * 300 + ".csv.gz", "登" * 43 + ".csv.gz"),
    ],
)
def test_whatever_its_name_an_upload_stays_among_the_uploads(visit, tmp_path, name, kept):
    upload(visit, "cases", name, CASES)
    (path,) = set(files_below(tmp_path)) - {visit.folder / "visit.toml"}
    assert (path.parent.parent, path.name) == (visit.folder / "uploads", kept)
    assert visit.folder.stat().st_mode & 0o077 == 0
    assert Visit(visit.folder).answers == visit.answers


def test_the_next_version_of_a_file_takes_its_place_and_is_read_in_the_same_way(visit):
    upload(visit, "cases", "cases.csv", CASES)
    visit.answer({"cases.last": "2024-01"})
    upload(visit, "cases", "cases.csv", CASES.replace(",11", ",12"))
    assert reading(visit, "cases").curve.tolist() == [2, 3, 6, 12]
    assert len(files_below(visit.folder / "uploads")) == 1


def test_changes_to_a_preset_do_not_overrule_a_scenario_that_is_uploaded_later(visit):
    visit.answer({"space.hosts": 77})
    assert upload(visit, "scenario", "mine.toml", 'base = "outbreak"\nspace.hosts = 1234\n').undone == ["space.hosts"]
    assert given(visit).scenario() == abm.Scenario.load("outbreak").replace({"space.hosts": 1234})


@pytest.mark.parametrize("key", [*FILE_KEYS, *IN_MEMORY, "base"])
@pytest.mark.parametrize("form", ['{key} = "{path}"', '"{key}" = "{path}"', '{key} = ["{path}"]'])
def test_an_uploaded_scenario_opens_no_file_that_it_names(visit, tmp_path, monkeypatch, key, form):
    (secret := tmp_path / "secret.csv").write_text(EDGES)
    upload(visit, "scenario", "mine.toml", form.format(key=key, path=secret))
    opened = []
    stat = type(secret).stat
    monkeypatch.setattr(type(secret), "stat", lambda path, **more: opened.append(path) or stat(path, **more))
    with pytest.raises(abm.InputError):
        given(visit).scenario()
    assert visit.folder / visit.answers["file.scenario"] in opened
    assert secret not in opened


def test_the_files_that_a_scenario_names_are_asked_for_and_then_it_is_the_same_scenario(visit, tmp_path):
    (tmp_path / "edges.csv").write_text(EDGES)
    (tmp_path / "rain.csv").write_text(weather(40, "multiplier").replace(",2", ",0."))
    keys = {"space": {"kind": "graph", "file": tmp_path / "edges.csv"}, "forcing": {"file": tmp_path / "rain.csv"}}
    scenario = abm.Scenario(days=30, **keys)
    scenario.save(tmp_path / "saved" / "mine.toml")
    upload(visit, "scenario", "mine.toml", (tmp_path / "saved" / "mine.toml").read_text())
    for slot, name in (("network", "edges.csv"), ("weather", "rain.csv")):
        with pytest.raises(abm.InputError, match=f'{name} as its .* under "{SLOTS[slot].label}"'):
            given(visit).scenario()
        upload(visit, slot, name, (tmp_path / name).read_text())
    with gathering_notes() as notes:
        assert given(visit).scenario() == scenario
    assert not notes
    upload(visit, "network", "other.csv", EDGES + "40,41\n")
    with pytest.warns(abm.InputWarning, match="other.csv takes the place of .*edges.csv"):
        assert given(visit).scenario().sites == 32


def test_a_scenarios_own_contradiction_is_refused_as_in_a_terminal(visit):
    upload(visit, "scenario", "mine.toml", "space.hosts = 77")
    with pytest.raises(abm.InputError, match=r"space\.hosts"):
        given(visit).scenario()


@pytest.mark.parametrize("start", ["outbreak", "endemic-city", "thesis"])
@pytest.mark.parametrize(
    ("files", "kind", "size"),
    [
        ({"network": EDGES}, "graph", ("sites", 30)),
        ({"network": EDGES, "nodes": "id\n" + "\n".join(map(str, range(33)))}, "graph", ("sites", 33)),
        ({"raster": RASTER}, "raster", ("sites", 5)),
        ({"places": PLACES, "people": PEOPLE}, "town", ("expected_hosts", 5)),
        ({"zones": ZONES}, "town", ("expected_hosts", 300)),
        ({"population": RASTER}, "town", ("expected_hosts", 80)),
    ],
)
def test_any_space_takes_the_place_of_that_of_any_preset(visit, start, files, kind, size):
    visit.answer({"start": start})
    for slot, content in files.items():
        upload(visit, slot, f"{slot}.txt", content)
        assert reading(visit, slot).error == ""
    scenario = given(visit).scenario()
    assert (scenario.space.kind, getattr(scenario, size[0])) == (kind, size[1])


def test_what_was_set_and_has_lost_its_meaning_is_told_and_comes_back(visit):
    visit.answer({"space.hosts": 77, "host.lifespan": 9000})
    upload(visit, "network", "edges.csv", EDGES)
    upload(visit, "pyramid", "census.csv", PYRAMID)
    with pytest.warns(abm.InputWarning, match=r"are not used: space\.hosts, host\.lifespan\.$"):
        assert given(visit).scenario().host.pyramid.name == "census.csv"
    upload(visit, "raster", "map.asc", RASTER)
    with pytest.raises(abm.InputError, match="one space, so remove some of these: Network, Raster"):
        given(visit).scenario()
    visit.answer({}, forget=lambda name: name.startswith("file."))
    assert given(visit).scenario().space.hosts == 77


@pytest.mark.parametrize("slot", ["places", "zones"])
def test_a_zip_of_a_town_fills_a_slot_for_each_of_its_tables(visit, slot):
    tables = {"town/Places.csv": PLACES, "town/people.csv": PEOPLE}
    upload(visit, slot, "town.zip", zipped(tables | {"links.csv": "source,target\nA,B\n"}))
    assert reading(visit, "links").lines[-1] == "  A - B"
    upload(visit, slot, "town.zip", zipped(tables))
    assert [each.name for each in given(visit).slots] == ["places", "people"]
    assert given(visit).scenario().expected_hosts == 5


def test_a_visit_is_open_only_to_its_browser_and_only_by_a_name_of_its_form(visit, tmp_path):
    upload(visit, "cases", "cases.csv", CASES)
    own, other = (Visitor(tmp_path / "results", cookie) for cookie in ("a cookie", "another"))
    name = visit.folder.name
    assert (own.names(), own.open(name)) == ([name], visit)
    assert (other.names(), other.open(name).answers) == ([], {})
    with pytest.raises(abm.InputError, match="names no visit"):
        other.open(f"../{visit.folder.parent.name}/{name}")
    visit.delete()
    with pytest.raises(abm.InputError, match="has been deleted"):
        visit.answer({"space.hosts": 77})
    assert files_below(tmp_path) == []


@pytest.mark.parametrize("is_uploaded", [False, True])
def test_immunity_gives_way_to_a_past_force_with_a_note_and_comes_back(visit, is_uploaded):
    city = abm.Scenario.load("endemic-city")
    visit.answer({"start": "endemic-city"})
    if is_uploaded:
        upload(visit, "scenario", "city.toml", city.to_toml())
    visit.answer({"initial_force": 0.04})
    with pytest.warns(abm.InputWarning, match=r"initial\.$"):
        assert given(visit).scenario().initial == ()
    visit.answer({"initial_force": None})
    assert given(visit).scenario() == city


def test_answers_come_back_from_the_folder_as_they_were_given(visit):
    answers = {"transmission.season": None, "host.cross_immunity": float("inf"), "serosurvey.date": date(2024, 2, 3)}
    visit.answer(answers | {"start": "endemic-city"})
    assert Visit(visit.folder).answers == visit.answers
    assert given(Visit(visit.folder)).scenario().transmission.season is None


def test_the_stored_visit_opens(tmp_path):
    visit = Visit(shutil.copytree(ROOT / "tests/stored/format-1/visit", tmp_path / "visit"))
    scenario = given(visit).scenario()
    assert (scenario.space.hosts, scenario.transmission.season, scenario.host.pyramid.name) == (2000, None, "ages.csv")
    assert reading(visit, "cases").curve.sum() == 440
    assert "--free=space.contacts=0.5:3" in fit_work(given(visit), scenario).words
    assert visit.answers["compare.options"][0]["interventions"][0]["day"] == date(2024, 1, 7)
