"""The ages of the cases that `read_cases` counts."""

from math import inf

import pytest

from abm import InputError, read_cases
from abm.errors import gathering_notes
from abm.inputs import TableOptions, case_ages

WEEKS = ["2020-01-05", "2020-01-12", "2020-01-19"]
BY_BAND = [[0, 5, 3], [5, 15, 6], [15, inf, 12]]


@pytest.fixture
def read(saved):
    def read(text, **options):
        """Return the bands that have cases, the notes on them, and the total by date."""
        path = saved(text.replace(" / ", "\n"))
        with gathering_notes() as notes:
            ages = case_ages(path, TableOptions(**options))
        rows = None if ages is None else ages[ages["cases"] > 0].to_numpy().tolist()
        return rows, " ".join(notes), read_cases(path, **options)["cases"].sum()

    return read


def weekly(header, *rows):
    return " / ".join([f"date,{header}", *(f"{week},{row}" for week in WEEKS for row in rows)])


def patients(header, *rows):
    return " / ".join([f"onset,{header}", *(f"2020-01-01,{row}" for row in rows)])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (weekly("age,cases", "0-4,1", "5-14,2", "15+,4"), {"where": "age=*"}),
        (weekly("grupo,casos", "0 a 4,1", "5 a 14,2", "15 y más,4", "Total,7"), {"where": "grupo=*"}),
        (weekly("age_from,age_to,cases", "0,4,1", "5,14,2", "15,,4"), {"where": "age_from=*"}),
        ("age,2018,2019,2020 / 0-4,1,1,1 / 5-14,2,2,2 / 15+,4,4,4", {"where": "age=*"}),
        (weekly("0-4,5-14,15+,total", "1,2,4,7"), {}),
        (weekly("0-4,5-14,0-14,15+,total", "1,2,3,4,7"), {}),
        (weekly("15+,0-4,5-14", "4,1,2"), {"column": "15++0-4+5-14"}),
        (weekly("0-4,5-14,15+", "1,2,4"), {"column": "0-4 + 5-14 + 15+"}),
        (weekly("cases,cases_0_4,cases_5_14,cases_15_plus,deaths_0_4,deaths_5_plus", "7,1,2,4,1,1"), {}),
        (weekly("M 0-4,M 5-14,M 15+,F 0-4,F 5-14,F 15+,total", "1,1,1,0,1,3,7"), {}),
    ],
)
def test_bands_in_rows_or_in_columns_add_up_to_the_cases(read, text, options):
    ages, _, total = read(text, **options)
    assert (ages, total) == (BY_BAND, 21)


def test_columns_of_bands_are_not_taken_for_the_ages_of_patients(read):
    with pytest.raises(InputError, match="Choose with the option column"):
        read(weekly("age_0_4,age_5_14,age_15_plus", "1,2,4"))


def test_only_the_rows_that_are_counted_count(read):
    text = weekly("town,age,cases", "A,0-4,1", "A,5+,2", "B,0-4,10", "B,5+,20").replace("19,A,5+,2", "19,A,5+,NA")
    ages, _, total = read(text, where="town=A and age=*", first="2020-01-06")
    assert (ages, total) == ([[0, 5, 1], [5, inf, 2]], 3)


def test_patients_give_every_single_year(saved):
    ages = case_ages(saved(patients("age", 2, 2.9, "6 months").replace(" / ", "\n")), TableOptions())
    assert ages.to_numpy().tolist() == [[0, 1, 1], [1, 2, 0], [2, 3, 2]]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (patients("age,sex", "25,F", "25,M", "0,F", ",F", "unknown,M"), "2 cases have no known age"),
        (patients("age", 25, 25, 0, 999, 99, 99), "3 cases have no known age"),
        (patients("NU_IDADE_N", 4025, 4025, 3006), "coded by SINAN"),
        (patients("edad,tipo_edad", "25,A", "25,A", "9,M"), "unit of edad from tipo_edad"),
    ],
)
def test_codes_and_units_of_patients_are_read(read, text, note):
    ages, notes, _ = read(text)
    assert ages == [[0, 1, 1], [25, 26, 2]]
    assert note in notes


def test_overlapping_bands_are_counted_once(read):
    ages, notes, _ = read(weekly("age,cases", "0-4,1", "5-14,2", "0-14,3", "15+,4"), where="age=*")
    assert ages == BY_BAND
    assert "these 9 cases twice" in notes
    changed = "year,age,cases / 2001,0-14,3 / 2001,15+,5 / 2002,0-4,1 / 2002,5-14,2 / 2002,15+,6"
    assert read(changed, where="age=*")[0] == [[0, 15, 6], [15, inf, 11]]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (weekly("cases", "5"), ""),
        (weekly("cases,1-4 days,5-9 days", "5,2,3"), ""),
        (weekly("cases,mean_age", "5,23.5"), "not plainly the age of each case"),
        (weekly("0-4,5+,total", "4,4,7"), "add up to more than total"),
        (patients("age", "child", "adult"), "no ages in years could be read"),
        (patients("age", *["0-4", "5-14"] * 20, "adult"), "holds adult, which are no ages"),
        (patients("age", 999, 130), "none of its cases has a known age"),
        (patients("age", 425, 430, 306), "which are no ages"),
        (patients("age_group", 1, 2, 3), "seems to number its groups"),
        (patients("age", 0, 5, 10, 15, 20), "seem to stand for bands"),
        (patients("patient_id,edad,uni_med", "1,5,1", "2,5,2"), "gives their unit as 1, 2"),
        (patients("sex,birth_date", "F,1990-03-04", "M,2001-05-06"), "from birth_date"),
    ],
)
def test_ages_that_cannot_be_read_give_none_and_a_note(read, text, note):
    ages, notes, _ = read(text)
    assert ages is None
    assert note in notes
    assert bool(notes) == bool(note)
