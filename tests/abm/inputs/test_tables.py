"""The table reader, on made-up files with the quirks of real ones."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest

import abm
from abm.biology.forcing import forcing_of
from abm.biology.thermal import thermal_factors
from tests.support import SMALL

DAYS = pd.date_range("2020-12-13", periods=5, freq="7D")  # Epidemiological weeks 51, 52, 53, 1 and 2.
WEEKS = [(2020, 51), (2020, 52), (2020, 53), (2021, 1), (2021, 2)]
CASES = [3, 0, 1250, 17, 8]


def rows(header, cells, counts=CASES, separator=","):
    return "\n".join([header, *(f"{cell}{separator}{count}" for cell, count in zip(cells, counts, strict=True))]) + "\n"


CLEAN = rows("date,cases", DAYS.strftime("%Y-%m-%d"))
SAVED = {
    "utf-16 with tabs": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "mark, sep line": ("sep=;\n" + CLEAN.replace(",", ";")).encode("utf-8-sig"),
    "old mac, blank lines": CLEAN.replace("\n", "\r\r"),
    "spaces": CLEAN.replace(",", "   "),
    "no header": CLEAN.split("\n", 1)[1],
    "padded with empty columns": CLEAN.replace("\n", ",,\n") + ",,,\n",
    "newest first": rows("date,cases", DAYS.strftime("%Y-%m-%d")[::-1], CASES[::-1]),
    "day first, thousands, dash": rows("Data;Casos", DAYS.strftime("%d/%m/%Y"), [3, "-", "1.250", 17, 8], ";"),
    "month first, quoted thousands": rows("Date,Cases", DAYS.strftime("%m/%d/%y"), [3, 0, '"1,250"', 17, 8]),
    "decimal commas": rows("Datum;n", DAYS.strftime("%d.%m.%Y"), ["3,0", "0,0", "1.250,0", "17,0", "8,0"], ";"),
    "month names": rows(
        "when,cases", ["13-dez-20", "20 Dec 2020", '"Dec 27, 2020"', "3 de enero de 2021", "10-Jan-21"]
    ),
    "with times": rows("time,cases", DAYS.strftime("%Y-%m-%d 00:00:00")),
    "compact": rows("date,cases", DAYS.strftime("%Y%m%d")),
    "serial numbers": rows("date,cases", (DAYS - pd.Timestamp("1899-12-30")).days),
    "split": rows("YYYY,MM,DD,cases", DAYS.strftime("%Y, %m, %d")),
    "split, as decimals": rows("year,month,day,cases", DAYS.strftime("%Y.0,%m.0,%d.0")),
    "day of the year": rows("YEAR,DOY,cases", DAYS.strftime("%Y,%j")),
    "week ending": rows("Week ending,cases", (DAYS + pd.Timedelta(days=6)).strftime("%Y-%m-%d")),
    "year and week": rows("ano,semana,casos", [f"{y},{w}" for y, w in WEEKS]),
    "joined week": rows("SE,casos", [f"{y}{w:02}" for y, w in WEEKS]),
    "titles, total, notes": (
        "Notificações, por semana\nPeríodo:2020\n"
        + rows('"Semana";"Casos"', [f'"Semana {w:02}"' for _, w in WEEKS], separator=";")
        + '"Total";1278\nFonte: “Sinan”\n1. Dados de 2020, sujeitos a revisão\n'
    ).encode("cp1252"),
    "dated title": "Exported,2024-01-05\n\n" + CLEAN + "Total,1278\n",
    "by serotype": rows(
        "date,DENV-1,DENV-2",
        [f"{d:%F},{c // 2}" for d, c in zip(DAYS, CASES, strict=True)],
        [c - c // 2 for c in CASES],
    ),
    "a row for each serotype": "date,serotype,cases\n"
    + "".join(f"{d:%F},1,{c}\n{d:%F},2,0\n" for d, c in zip(DAYS, CASES, strict=True)),
}


def assert_is_the_clean_table(cases):
    assert cases.to_dict("list") == {"date": list(DAYS), "days": [7] * 5, "cases": CASES}


@pytest.mark.parametrize("name", SAVED)
def test_a_table_reads_the_same_however_it_was_saved(name, saved):
    assert_is_the_clean_table(abm.read_cases(saved(SAVED[name])))


def test_a_workbook_and_a_data_frame_read_the_same(tmp_path):
    table = pd.DataFrame({"date": DAYS, "cases": CASES})
    with pd.ExcelWriter(path := tmp_path / "book.xlsx") as book:
        table.head(2).to_excel(book, sheet_name="draft", index=False)
        table.to_excel(book, sheet_name="final", index=False, startrow=2, startcol=1)
    with pytest.warns(abm.InputWarning, match="Took the longest sheet, final, and not draft"):
        assert_is_the_clean_table(abm.read_cases(path))
    assert len(abm.read_cases(path, sheet="draft")) == 2
    assert_is_the_clean_table(abm.read_cases(table))


def test_an_entity_in_a_workbook_is_never_expanded(tmp_path):
    pd.DataFrame({"date": DAYS, "cases": CASES}).to_excel(content := io.BytesIO(), index=False)
    with zipfile.ZipFile(content) as old, zipfile.ZipFile(tmp_path / "book.xlsx", "w") as new:
        for name in old.namelist():
            text = old.read(name).replace(b">1250<", b">&a;<")
            new.writestr(name, text.replace(b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "1250">]><worksheet'))
    try:
        found = abm.read_cases(tmp_path / "book.xlsx")["cases"].tolist()
    except abm.InputError as error:  # Older versions of calamine refuse it.
        found = "entity" in str(error)
    assert found in (True, [3, 0, 17, 8])


STACKED = "date,town,cases\n" + "".join(
    f"{d:%F},{t},{c + (t == 'B')}\n" for t in "AB" for d, c in zip(DAYS, CASES, strict=True)
)


@pytest.mark.parametrize(
    ("text", "words", "option", "total"),
    [
        ("date,cases\n01/02/2020,1\n01/03/2020,2", "option dates", {"dates": "day-first"}, 3),
        (STACKED, 'option where, as in "town=A"', {"where": "town=B"}, 1283),
        (
            "date,mild cases,severe cases\n2020-01-01,5,1\n2020-01-02,6,0",
            "option column",
            {"column": "mild cases+severe cases"},
            12,
        ),
        ("week,cases\n1,4\n2,5", "option year", {"year": 2020}, 9),
    ],
)
def test_an_ambiguous_table_names_the_option_that_settles_it(text, words, option, total, saved):
    with pytest.raises(abm.InputError, match=words):
        abm.read_cases(saved(text))
    assert abm.read_cases(saved(text), **option)["cases"].sum() == total


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN.replace("17", "17*"), 'line 5 has "17\\*"'),
        (CLEAN.replace("12-20", "02-30"), "line 3 has a date that does not exist"),
        (CLEAN.replace(",17", ",-17"), "-17 in cases on 2021-01-03"),
        (CLEAN + "2020-12-13,4", "lines 2 and 7 have the same date"),
        ("year,week,cases\n2019,52,1\n2019,54,1", "line 3 has week 54"),
        ("", "no rows"),
        (b"\xd0\xcf\x11\xe0", "Save it as .xlsx"),
    ],
)
def test_a_bad_table_names_its_fault(text, words, saved):
    with pytest.raises(abm.InputError, match=words):
        abm.read_cases(saved(text))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (CLEAN + "Total,1300", "Its own total is 1,300, but the dated rows add up to 1,278"),
        (CLEAN.replace("cases\n", "cases\nunknown,9\n"), "Left out 1 rows"),
        (CLEAN.replace("2020-12-27,1250\n", ""), "7 days have no count"),
        (rows("day,cases", range(9), range(9)), "running total"),
        (CLEAN.replace("1250", "NA"), "7 days have no count"),
    ],
)
def test_what_is_left_out_is_said(text, words, saved):
    with pytest.warns(abm.InputWarning, match=words):
        abm.read_cases(saved(text))


def test_uneven_rows_each_cover_the_days_to_the_next(saved):
    days = np.cumsum([0, 7, 7, 7, 1, 1, 1, 1, 7, 7, 7])
    assert abm.read_cases(saved(rows("day,cases", days, days)))["days"].tolist() == [7, 7, 7, 1, 1, 1, 1, 7, 7, 7, 7]
    assert abm.read_cases(saved("month,n\n2021-01,1\n2021-02,1\n2021-03,1"))["days"].tolist() == [31, 28, 31]


def test_iso_weeks_are_those_of_the_standard_library():
    days = pd.date_range("2014-12-29", "2027-01-01", freq="7D")
    table = pd.DataFrame({"week": days.strftime("%G-W%V"), "cases": days.day})
    assert abm.read_cases(table)["date"].tolist() == list(days)


def test_a_multiplier_holds_until_the_next_and_acts_on_its_own_days(saved):
    file = saved("date,factor\n2020-01-01,1\n2020-01-21,0\n2020-02-10,0\n2020-03-01,0")
    scenario = SMALL.replace({"forcing.file": file, "start_date": "2020-01-11", "record.tree": True, "replicates": 9})
    results = abm.simulate(scenario)
    assert results.tree.query("origin == 'contact'")["day"].max() == 10
    assert results.mean["date"].iloc[-1] == pd.Timestamp("2020-03-11")
    with pytest.raises(
        abm.InputError, match="covers 2020-01-01 to 2020-03-20, but the run needs 2020-01-11 to 2020-04-19"
    ):
        scenario.replace({"days": 100})


def test_kelvin_missing_codes_and_gaps_are_handled_and_named(saved):
    days = pd.date_range("2019-01-01", "2020-12-31")
    celsius = pd.Series(26 + 3 * np.sin(2 * np.pi * days.day_of_year / 365), days)
    kelvin = (celsius + 273.15).mask(days.day == 9, -9999).drop(days[400:500])
    keys = {"forcing.file": saved(kelvin.rename("tavg").to_csv(index_label="date")), "forcing.kind": "temperature"}
    with pytest.warns(abm.InputWarning) as notes:
        scenario = SMALL.replace(keys | {"days": 731})
    assert [
        word for word in ("Kelvin", "-9999", "100 in longer gaps") if word not in str([n.message for n in notes])
    ] == []
    assert forcing_of(scenario)[:731] == pytest.approx(thermal_factors(celsius.to_numpy(), 29), abs=1e-3)
    with pytest.raises(abm.InputError, match="no air temperature in Celsius"):
        SMALL.replace(keys | {"forcing.file": saved("day,t\n0,85\n1,86")})


def test_hourly_extremes_are_averaged_and_are_not_taken_for_multipliers(saved):
    file = saved("time,tmin,tmax\n2020-01-01 00:00,20,30\n2020-01-01 12:00,22,32\n2020-01-02 00:00,24,34")
    scenario = abm.Scenario(days=1, forcing={"file": file, "kind": "temperature"})
    assert forcing_of(scenario) == pytest.approx(thermal_factors(np.array([26.0, 29.0]), 29))
    with pytest.raises(abm.InputError, match="seems to hold temperatures"):
        scenario.replace({"forcing.kind": "multiplier"})


def test_transmission_peaks_at_29_degrees_as_published():
    celsius = np.arange(10, 40, 0.1)
    r0 = thermal_factors(celsius, 25).prod(axis=1)
    assert celsius[r0.argmax()] == pytest.approx(29.1, abs=0.3)
    assert r0[(celsius < 17) | (celsius > 34.7)].max() == 0


@pytest.mark.parametrize("form", ["columns", "named columns", "rows", "times of day"])
def test_a_total_with_a_missing_count_is_unknown(form):
    table = pd.DataFrame({"date": DAYS, "denv1": [100, np.nan, 300, 400, 0], "denv2": [1, 2, 3, 4, 5]})
    if form in ("rows", "times of day"):
        table = table.melt("date", var_name="serotype", value_name="cases")
    if form == "times of day":
        table["date"] += pd.to_timedelta(table.pop("serotype").map({"denv1": 6, "denv2": 18}), unit="h")
    with pytest.warns(abm.InputWarning, match="The total is unknown on 2020-12-20"):
        cases = abm.read_cases(table, column="denv1+denv2" if form == "named columns" else None)
    assert cases["cases"].tolist() == [101, 303, 404, 5]
    assert cases["days"].tolist() == [7] * 4


def test_a_serotype_without_a_row_had_no_cases():
    table = pd.DataFrame({"date": DAYS, "1": CASES, "2": 1}).melt("date", var_name="serotype", value_name="cases")
    with pytest.warns(abm.InputWarning, match="no row for one serotype"):
        cases = abm.read_cases(table[table["cases"] > 0])
    assert cases["cases"].tolist() == [count + 1 for count in CASES]
