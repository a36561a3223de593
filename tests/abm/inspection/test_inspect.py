"""`inspect`, and the public files against the check values that come with them."""

import pytest

from tests.support import shared_data

CHECKS = {
    "infodengue_fortaleza.csv": [
        "575 rows",
        "2013-12-29 to 2024-12-29",
        "As cases: casos, 271916",
        "mean 26.935",
        "13 missing",
    ],
    "tabnet_brasil_2025_weekly.csv": ["53 rows", "Windows-1252", "total 1663284", "to 90863"],
    "iquitos_training_data.csv": [
        "468 rows",
        "7 (458 times), 8 (6 times), 9 (3 times)",
        "denv3_cases: total 1958",
        "total_cases, 3638",
    ],
    "yap_dengue_2011.csv": ["185 rows", "2011-07-07 to 2012-04-12", "1 (168 times), 7 (16 times)", "value, 978"],
    "sao_paulo_walking_trips.GraphML": [
        "342 nodes and 1,226 edges, from 2,639",
        "331 self-loops",
        "degree 26",
        "6, the largest of 337",
    ],
    "workplace_InVS_tij.dat": ["92 nodes and 755 edges, from 9,827", "degree 44", "columns 2 and 3"],
    "uganda_popu.asc": ["109 rows by 109 columns", "2,836 cells without", "sum 11,662.041", "40.61264"],
    "IquitosPE000084377.csv": ["14,554 rows", "1973-01-02 to 2015-03-14", "mean 27.320, 19 to 32.3, 8517 missing"],
}


@pytest.mark.parametrize("name", CHECKS)
def test_a_public_file_has_its_check_values(name, cli):
    out = cli("inspect", shared_data(name)).out
    assert [words for words in CHECKS[name] if words not in out] == []


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.csv", "date,cases\n2020-01-01,4\n2020-01-08,5", "As cases: cases, 9 in all"),
        ("b.csv", "from,to\n1,2\n2,3", "3 nodes and 2 edges"),
        ("c.txt", "ncols 2\nnrows 1\n0.5 1", "1 rows by 2 columns"),
        ("d.toml", "days = 7", "10,201 agents in a lattice space, for 7 days"),
    ],
)
def test_the_kind_of_a_file_is_found(name, text, words, cli, tmp_path):
    (tmp_path / name).write_text(text)
    assert words in cli("inspect", name).out


def test_what_is_not_known_is_said_and_shown(cli, tmp_path):
    (tmp_path / "a.csv").write_text("town,population\nAsh\x1b[2J,310\nBirch,12\nCedar,9")
    outcome = cli("inspect", "a.csv")
    assert outcome.status == 2
    assert [words for words in ("I do not know what this is", "Birch | 12") if words not in outcome.err] == []
    assert "\x1b" not in outcome.err


def test_the_first_rows_are_shown_as_read(cli, tmp_path):
    (tmp_path / "a.csv").write_text("year,week,denv1,denv2\n2020,1,4,1\n2020,2,5,2")
    out = cli("inspect", "a.csv", "--weeks", "iso", "--first", "2020", "--by", "serotype").out
    assert "2020-01-06 7 2 2" in " ".join(out.split())
    assert "can only be one" in cli("inspect", "a.csv", "--weeks", "iso", "--as", "network").err


TOWN = {
    "places.csv": "id,x,y,kind\n1,0,0,house\n2,20,0,house\n3,40,30,school",
    "people.csv": "home,day_place\n1,3\n1,2\n2,3\n2,",
    "links.csv": "source,target\n1,2\n2,1",
    "zones.csv": "id,x,y,population\n1,0,0,70\n2,900,0,30\n3,0,500,5",
    "flows.csv": "origin,destination,commuters\n1,2,9\n2,3,4",
    "cases.csv": "id,lon,lat,date,cases\n1,110.1,-7.8,2020-01-01,4\n2,110.1,-7.8,2020-01-08,5",
    "people.asc": "ncols 2\nnrows 1\ncellsize 50\n0 7",
}


@pytest.mark.parametrize(
    ("arguments", "status", "words"),
    [
        ("places.csv", 0, "3 places over 40 by 30 m"),
        ("places.csv --as places", 0, "house (2), school (1)"),
        ("zones.csv", 0, "with 105 people"),
        ("people.csv", 2, "add --as people --ids FILE"),
        ("people.csv --as people --ids places.csv", 0, "4 people in 2 homes, of whom 3 spend the day elsewhere"),
        ("links.csv --as links --ids places.csv", 0, "merged 1 repeated"),
        ("flows.csv", 0, "add --as flows --ids FILE"),
        ("flows.csv --as flows --ids zones.csv", 0, "9 from 1 to 2"),
        ("people.asc --as population", 0, "7 people in 1 of 2 cells of 50.0 by 50.0 m"),
        ("cases.csv", 0, "As cases: cases, 9 in all"),
        ("places.csv --ids zones.csv", 2, "--ids goes with"),
        ("places.csv --as places --sheet a", 2, "--sheet has no use"),
    ],
)
def test_the_files_of_a_town_are_described(arguments, status, words, cli, tmp_path):
    for name, text in TOWN.items():
        (tmp_path / name).write_text(text)
    outcome = cli("inspect", *arguments.split())
    assert outcome.status == status
    assert words in outcome.out + outcome.err


def test_rain_is_shown_by_the_day(cli, tmp_path):
    (tmp_path / "a.csv").write_text("month,temp,rain,pp\n2020-01,25,62,0\n2020-02,26,T,87\n2020-03,26,31,31")
    assert "As rain: rain as rain, from 0 to 2 a day" in cli("inspect", "a.csv").out
    assert "As rain: pp as rain, from 0 to 3 a day" in cli("inspect", "a.csv", "--rain", "pp").out
    assert "not rain" in cli("inspect", "a.csv", "--rain", "temp").err


def test_good_weather_is_not_said_to_be_bad_cases(cli, tmp_path):
    (tmp_path / "weather.csv").write_text("date,celsius,rain\n2020-01-01,25,0\n2020-01-02,26,4\n2020-01-03,27,1\n")
    said = cli("inspect", "weather.csv").out
    assert "As weather" in said
    assert "Not as" not in said
