"""Tables in the shapes that agencies publish, and the guesses that must not be made."""

from datetime import date
from hashlib import sha256

import pandas as pd
import pytest

import abm
from abm.scenario import weather_of


def periods(cases):
    return [(f"{day:%F}", days, count) for day, days, count in cases[["date", "days", "cases"]].itertuples(index=False)]


def weather(file, **keys):
    return weather_of(abm.Scenario(days=1, forcing={"file": file, "kind": "temperature", **keys}))


ISO_TURN = [("2020-12-21", 7, 1), ("2020-12-28", 7, 2), ("2021-01-04", 7, 3)]
MMWR_TURN = [("2014-12-21", 7, 1), ("2014-12-28", 7, 2), ("2015-01-04", 7, 3)]
TWO_MONTHS = [("2020-01-01", 31, 4), ("2020-02-01", 29, 6)]
TWO_WEEKS = [("2020-01-05", 7, 4), ("2020-01-12", 7, 6)]
SHAPES = {
    "ISO by name": ("iso_year,iso_week,cases\n2020,52,1\n2020,53,2\n2021,1,3", {}, ISO_TURN),
    "ISO by option": ("year,week,cases\n2020,52,1\n2020,53,2\n2021,1,3", {"weeks": "iso"}, ISO_TURN),
    "ISO by its week 53": (
        "year,week,cases\n2015,52,1\n2015,53,2\n2016,1,3",
        {},
        [("2015-12-21", 7, 1), ("2015-12-28", 7, 2), ("2016-01-04", 7, 3)],
    ),
    "MMWR, spelled as ISO": ("MMWR week,cases\n2014-W52,1\n2014-W53,2\n2015-W01,3", {}, MMWR_TURN),
    "week 53 under the next year": (
        "year,week,cases\n2014,52,1\n2015,53,2\n2015,1,3\n2015,2,4",
        {},
        [*MMWR_TURN, ("2015-01-11", 7, 4)],
    ),
    "plain": (
        "year,week,cases\n2019,52,1\n2019,53,2\n2020,1,3",
        {"weeks": "plain"},
        [("2019-12-24", 7, 1), ("2019-12-31", 1, 2), ("2020-01-01", 7, 3)],
    ),
    "a padded year": (
        "year,week,cases\n2019,52,1\n2019,53,0\n2020,1,3",
        {},
        [("2019-12-22", 7, 1), ("2019-12-29", 7, 3)],
    ),
    "ends first": ("end,start,cases\n2020-01-11,2020-01-05,4\n2020-01-18,2020-01-12,6", {}, TWO_WEEKS),
    "intervals": ("period,cases\n2020-01-05/2020-01-11,4\n2020-01-12/2020-01-18,6", {}, TWO_WEEKS),
    "mixed resolution": (
        "start,end,cases\n2020-01-01,2020-01-31,4\n2020-02-01,2020-02-07,6",
        {},
        [("2020-01-01", 31, 4), ("2020-02-01", 7, 6)],
    ),
    "a year among its months": (
        "start,end,cases\n2020-01-01,2020-12-31,10\n2020-01-01,2020-01-31,4\n2020-02-01,2020-02-29,6",
        {},
        TWO_MONTHS,
    ),
    "a place called Total": ("date,clinic,cases\n2020-01-05,Total Care,4\n2020-01-12,Total Care,6", {}, TWO_WEEKS),
    "a column for each month": ("year,Jan,Feb,Total\n2020,4,6,10\nTotal,4,6,10", {}, TWO_MONTHS),
    "Minguo years": ("年度,月份,確定病例數\n109,1,4\n109,2,6", {}, TWO_MONTHS),
    "years beside the date of a copy": (
        "Period,Value,DateModified\n2019,4,2023-01-01\n2020,6,2023-01-01",
        {},
        [("2019-01-01", 365, 4), ("2020-01-01", 366, 6)],
    ),
    "patients with codes": (
        "TP_NOT,DT_SIN_PRI,DT_NASC\n2,2020-01-05,1990-01-01\n2,2020-01-05,1980-02-02",
        {},
        [("2020-01-05", 1, 2)],
    ),
    "digits of full width": ("日付,患者数\n2020/1/5,\uff14\n2020/1/\uff11\uff12,6", {}, TWO_WEEKS),
    "a column for each year": ("month,2020,2021\nJan,4,1\nFeb,6,2", {"last": 2020}, TWO_MONTHS),
    "a column for each week": ("town,Semana 02,Semana 03\nA,1,2\nB,4,6", {"year": 2020, "where": "town=B"}, TWO_WEEKS),
    "towns added up": (
        "town,Semana 02,Semana 03\nA,1,2\nB,3,4\nTotal,4,6",
        {"year": 2020, "where": "town=*"},
        TWO_WEEKS,
    ),
    "patients": (
        "case_id,report_date,onset_date,age\n1,2020-01-09,2020-01-05,30\n2,2020-01-09,2020-01-07,8\n3,2020-01-10,2020-01-05,41",
        {},
        [("2020-01-05", 1, 2), ("2020-01-06", 1, 0), ("2020-01-07", 1, 1)],
    ),
    "HXL tags": (
        "Día,Nuevos,Muertos\n#date,#affected+infected,#affected+killed\n2020-01-05,4,0\n2020-01-12,6,1",
        {},
        TWO_WEEKS,
    ),
    "two header rows": (
        "date,Dengue,,Zika,\n,cases,deaths,cases,deaths\n2020-01-05,4,0,9,0\n2020-01-12,6,1,9,0",
        {},
        TWO_WEEKS,
    ),
    "beside a population": ("date,population,n\n2020-01-05,900,4\n2020-01-12,900,6", {}, TWO_WEEKS),
    "a range": (
        "date,cases\n2019-12-29,1\n2020-01-05,4\n2020-01-12,6\n2020-01-19,1",
        {"first": "2020", "last": date(2020, 1, 12)},
        TWO_WEEKS,
    ),
    "dotted dates": ("Datum;Fälle\n05.01.2020;4\n12.01.2020;6", {"dates": "day-first"}, TWO_WEEKS),
}


@pytest.mark.parametrize("name", SHAPES)
def test_a_shape_gives_its_periods(name, saved):
    text, options, expected = SHAPES[name]
    assert periods(abm.read_cases(saved(text), **options)) == expected


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,week,cases\n2019,1,1\n2019,2,2", "does not show how its weeks are counted"),
        ("date,widgets\n2020-01-05,1\n2020-01-12,2", "Took widgets as cases, though its name does not say so"),
        ("year,week,cases\n2019,52,1\n2019,53,9\n2020,1,3", "Left out week 53 of 2019.* It held 9"),
    ],
)
def test_a_doubt_is_said(text, words, saved):
    with pytest.warns(abm.InputWarning, match=words):
        abm.read_cases(saved(text))


@pytest.mark.parametrize(
    "name",
    [
        "population",
        "óbitos",
        "rain_mm",
        "cases per 100,000",
        "zika",
        "egg_count",
        "rel_hum",
        "total (mm)",
        "cumulative cases",
    ],
)
def test_a_lone_column_that_is_called_something_else_is_used_only_if_asked_for(name, saved):
    file = saved(f'date,"{name}"\n2020-01-05,4\n2020-01-12,6')
    for read in (abm.read_cases, weather):
        with pytest.raises(abm.InputError, match="option column"):
            read(file)
    assert periods(abm.read_cases(file, column=name)) == TWO_WEEKS


def test_a_stored_run_whose_guess_is_now_refused_still_opens(saved):
    content = b"date,rain\n2020-01-01,24\n2020-01-02,26"
    with pytest.warns(abm.InputWarning, match="as a new file it would be refused"):
        assert weather(saved(content, f"{sha256(content).hexdigest()[:12]}-w.csv")).values.tolist() == [24, 26]


@pytest.mark.parametrize("is_long", [False, True])
def test_serotypes_can_be_kept_apart(is_long):
    table = pd.DataFrame({"date": ["2020-01-05", "2020-01-12"], "DENV-3": [1, 2], "DENV-1": [3, 4]})
    cases = abm.read_cases(
        table.melt("date", var_name="serotype", value_name="cases") if is_long else table, by="serotype"
    )
    assert cases[["serotype", "cases"]].to_numpy().tolist() == [[1, 3], [3, 1], [1, 4], [3, 2]]


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("date,hour,temp\n2020-01-01,0,20\n2020-01-01,12,30\n2020-01-02,0,5\n2020-01-02,12,15", {}),
        ("YEAR,MO,DY,HR,T2M\n2020,1,1,0,20\n2020,1,1,12,30\n2020,1,2,0,5\n2020,1,2,12,15", {}),
        ("lat,lon,height,offset,zone\n-3.7,-73.2,100,0,GMT\n\ntime,rain,temp\n2020-01-01,1,25\n2020-01-02,2,10", {}),
        ("date,temp_f\n2020-01-01,77\n2020-01-02,50", {}),
        ("date,tavg\n,°F\n2020-01-01,77\n2020-01-02,50", {}),
        ("date,rain,tavg\n2020-01-01,3,250\n2020-01-02,0,100", {"unit": "tenths"}),
    ],
)
def test_weather_becomes_daily_means_in_celsius(text, keys, saved):
    assert weather(saved(text), **keys).values.tolist() == [25, 10]


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        ("station,time,temp\nA,2020-01-01 00:00,26\nB,2020-01-01 00:30,12", {}, "station=A"),
        ("date,element,value\n2020-01-01,PRCP,3\n2020-01-01,TAVG,26", {}, "element=TAVG"),
        ("date,element,value\n2020-01-01,PRCP,3\n2020-01-01,TAVG,26", {"where": "element=*"}, "different things"),
        ("patient_id,date,temperature\n1,2020-01-01,38\n2,2020-01-02,39", {}, "rows are patients"),
    ],
)
def test_readings_of_different_things_are_not_averaged(text, keys, words, saved):
    with pytest.raises(abm.InputError, match=words):
        weather(saved(text), **keys)


def test_rows_that_are_marked_as_running_totals_are_refused(saved):
    file = saved("date,PartOfCumulativeCountSeries,CountValue\n2020-01-05,0,4\n2020-01-12,0,6\n2020-01-12,1,10")
    with pytest.raises(abm.InputError, match="running totals"):
        abm.read_cases(file)
    assert periods(abm.read_cases(file, where="PartOfCumulativeCountSeries=0")) == TWO_WEEKS


@pytest.mark.parametrize("text", ["", "\ufeff\r\n", "# days = 7\n"])
def test_a_scenario_file_without_keys_is_refused(text, saved):
    with pytest.raises(abm.InputError, match="is empty"):
        abm.Scenario.load(saved(text, "scenario.toml"))
