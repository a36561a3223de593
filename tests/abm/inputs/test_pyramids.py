"""Populations by age, and the labels of bands that all tables by age share."""

import io
import re
from datetime import date
from math import inf

import numpy as np
import pandas as pd
import pytest

from abm import InputError
from abm.inputs import Attachment, read_pyramid
from tests.support import shared_data


def read(text, where=None, year=None):
    return read_pyramid(Attachment(text.replace(" / ", "\n").encode(), "ages.csv"), where, year)


def with_labels(labels):
    return read("age;people / " + " / ".join(f"{label};10" for label in labels.split("|")))


@pytest.mark.parametrize(
    ("labels", "edges"),
    [
        ("0-4|5-9|10+", [0, 5, 10, inf]),
        ("0-5|5-10|10-70", [0, 5, 10, 70]),
        ("0-1|1-2|2-3", [0, 1, 2, 3]),
        ("0-1|1-4|5-9|10 and over", [0, 1, 5, 10, inf]),
        ("0|1|2|3+", [0, 1, 2, 3, inf]),
        ("0|1|2", [0, 1, 2, 3]),
        ("<1|1 to 4 years|≥5", [0, 1, 5, inf]),
        ("Under 5|5–14|15 years and older", [0, 5, 15, inf]),
        ("Menor de 1 año|De 1 a 4 años|5 a 79|80 y más años", [0, 1, 5, 80, inf]),
        ("Menor 1 ano|1 a 4 anos|5 anos ou mais", [0, 1, 5, inf]),
        ("00-04|5 s/d 74 tahun|75 tahun ke atas", [0, 5, 75, inf]),
        ("0-5 months|6-11 months|1-4|5+", [0, 0.5, 1, 5, inf]),
        ("0-28 days|1-11 months|12-23 months|2+", [0, 1 / 12, 1, 2, inf]),
        ("0-15|16-60|>60", [0, 16, 61, inf]),
        ("0-14|15-59|>60", [0, 15, 60, inf]),
        ("≤5|6-10|over 10", [0, 6, 11, inf]),
        ("[0,5)|[5,15)|[15,Inf)", [0, 5, 15, inf]),
        ("0 to <5|5-9.9|10+", [0, 5, 10, inf]),
        ("0|1|5|10|15", [0, 1, 5, 10, 15, inf]),
        ("2.5|7.5|12.5", [0, 5, 10, 15]),
        ("2|7|12|15+", [0, 5, 10, 15, inf]),
        ("0-39|40-79|80", [0, 40, 80, inf]),
        ("10+|5-9|0-4", [0, 5, 10, inf]),
        ("0-4|9-May|14-Oct|15+", [0, 5, 10, 15, inf]),
        ("<1|01-abr|05-set|out-14|15+", [0, 1, 5, 10, 15, inf]),
        ("0|2024-04-01|2024-09-05|2014-10-01|15+", [0, 1, 5, 10, 15, inf]),
        ("0-4|5/9/2024|10/14/2024|15+", [0, 5, 10, 15, inf]),
    ],
)
def test_labels_give_the_edges(labels, edges):
    np.testing.assert_allclose(with_labels(labels).edges, edges)


SAME = {
    "plain": "age,people / 0-4,30 / 5-14,50 / 15+,120",
    "no header": "0-4,30 / 5-14,50 / 15+,120",
    "no heading for the ages": ",Lima / 0-4,30 / 5-14,50 / 15+,120",
    "ends": "age_low,age_high,n / 0,4,30 / 5,14,50 / 15,,120",
    "spans": "AgeGrp,AgeGrpStart,AgeGrpSpan,PopTotal / 0-4,0,5,30 / 14-May,5,10,50 / 15+,15,-1,120",
    "sexes": "Edad;Hombres;Mujeres / 0 a 4;14,5;15,5 / 5 a 14;20;30 / 15 y más;60;60",
    "a chart's sexes": "age,male,female / 0-4,-14,16 / 5-14,-20,30 / 15+,-60,60",
    "margins": "Census 2020, by age /  / Kelompok Umur,Laki-laki,Perempuan,Jumlah,% / Jumlah,94,106,200,100 / "
    "0-4,14,16,30,15 / 5-14,20,30,50,25 / 15+,60,60,120,60 / Tidak terjawab,1,1,2,1 /  / Sumber: BPS, 2021",
    "two rows of header": "Age,Urban,,Total, / ,Male,Female,Male,Female / 0-4,1,1,14,16 / "
    "5-14,1,1,20,30 / 15+,1,1,60,60",
    "subtotals": "age,people / 0-14,80 / 0-4,30 / <1,7 / 5-14,50 / 15+,120 / 65+,9 / Total,200",
    "sexes in rows": "sex,age,value / M,0-4,14 / M,5-14,20 / M,15+,60 / F,0-4,16 / F,5-14,30 / F,15+,60 / "
    "Both sexes,0-4,30 / Both sexes,5-14,50 / Both sexes,15+,120",
    "sexes in merged cells": "sex,age,n / Male,0-4,14 / ,5-14,20 / ,15+,60 / Female,0-4,16 / ,5-14,30 / ,15+,60",
    "sexes in sections": "edad,poblacion / Total,200 / 0-4,30 / 5-14,50 / 15+,120 / Hombres,94 / 0-4,14 / 5-14,20 / "
    "15+,60 / Mujeres,106 / 0-4,16 / 5-14,30 / 15+,60",
    "bands in columns": "Population / sex,Total,0-4,5-14,15+ / Male,94,14,20,60 / Female,106,16,30,60 / "
    "Total,200,30,50,120 / Source: census",
    "headings from R": "X0.4,X5.14,X15. / 30,50,120",
    "one row": "0-4,5-14,15+ / 30,50,120",
    "bands and sexes in columns": "place,m_0_4,m_5_14,m_15_plus,f_0_4,f_5_14,f_15_plus / Lima,14,20,60,16,30,60",
    "bands under sexes": ",Male,,,Female,, / place,0-4,5-14,15+,0-4,5-14,15+ / Lima,14,20,60,16,30,60",
    "bands under a word": "Place,Age,, / ,0-4,5-14,15+ / Lima,30,50,120",
}


@pytest.mark.parametrize("form", SAME)
def test_a_table_reads_alike_in_every_form(form):
    pyramid = read(SAME[form])
    assert pyramid.edges.tolist() == [0, 5, 15, inf]
    assert pyramid.people.tolist() == [30, 50, 120]


def test_a_clean_table_has_no_notes():
    pyramid = read(SAME["plain"])
    assert pyramid.notes == []
    assert "40.0% under 15" in pyramid.summary


def test_single_years_may_head_the_columns():
    pyramid = read(
        f"Country,Year,{','.join(map(str, range(12)))},12+ / Peru,2000{',3' * 13} / Peru,2001{',4' * 13}", None, 2001
    )
    assert pyramid.edges.tolist() == [*range(13), inf]
    assert set(pyramid.people) == {4}


def test_cells_that_are_dates_are_the_bands_that_were_typed():
    table = pd.DataFrame({"age": ["0-4", date(2024, 5, 9), date(2024, 10, 14), "15+"], "people": [1.234, 2, 3, 4]})
    table.to_excel(content := io.BytesIO(), index=False)
    pyramid = read_pyramid(Attachment(content.getvalue(), "ages.xlsx"))
    assert pyramid.edges.tolist() == [0, 5, 10, 15, inf]
    assert pyramid.people.tolist() == [1.234, 2, 3, 4]


YEARS_ACROSS = "name,age,2000,2010 / A,0-4,1,2 / A,5+,3,4 / B,0-4,5,6 / B,5+,7,8"
YEARS_DOWN = "name,year,age,pop / A,2000,0-4,1 / A,2000,5+,3 / A,2010,0-4,2 / A,2010,5+,4 / B,2010,0-4,6 / B,2010,5+,8"


@pytest.mark.parametrize("text", [YEARS_ACROSS, YEARS_DOWN])
def test_a_place_and_a_year_must_be_chosen(text):
    assert read(text, "name=B", 2010).people.tolist() == [6, 8]
    assert read(text, "name=*", 2010).people.tolist() == [8, 12]
    for where, year, message in (
        ("name=A", None, "several years (2000, 2010). Choose with host.pyramid_year"),
        ("name=A", 2005, "host.pyramid_year is 2005, but it has only 2000, 2010"),
        (None, 2010, 'Choose with host.pyramid_where, as in "name=A"'),
        ("name=C", 2010, 'host.pyramid_where is "name=C", but no row has C'),
    ):
        with pytest.raises(InputError, match=re.escape(message)):
            read(text, where, year)


@pytest.mark.parametrize(
    ("text", "people"),
    [
        ("age;people / 0-4;1.234 / 5+;987", [1234, 987]),
        ('age,people / 0-4,"1,234" / 5+,987', [1234, 987]),
        ("age,people / 0-4,1.234 / 5+,9.876", [1.234, 9.876]),
        ("age,share / 0-4,12.5% / 5+,87.5%", [12.5, 87.5]),
        ("age,male,female / 0-4,1.234,0.5 / 5+,9.876,1", [1.734, 10.876]),
    ],
)
def test_marks_for_thousands_are_told_from_decimals(text, people):
    np.testing.assert_allclose(read(text).people, people)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,people / 0-4,1 / 10+,2", "no row for the ages 5 to under 10"),
        ("age,people / 15-19,1 / 20+,2", "no row for the ages 0 to under 15"),
        ("age,people / 0-4,1 / 5-9,2 / 0-9,7 / 10+,2", "are no subtotal"),
        ("age,people / 0-4,1 / 0-4,2 / 5+,2", "lines 2 and 3 have the same ages"),
        ("age,people / 0-4,1 / adults,2", "which is no age"),
        ("age,people / 0-4,1 / 45421,2 / 10+,2", "which is no age"),
        ("age,people / 0-4,1 / 20-Dec,2 / 30+,2", "a date of a band"),
        ("age,people / 0-4,1 / 5+,", "line 3 (5+) has no number"),
        ("age,people / 0-4,1 / 5+,-2", "negative"),
        ("age,people / 0-4,0 / 5+,0", "nobody"),
        ("age,people / 0-4,1.234 / 5+,987", "could be 1.234 or 1234"),
        ("age,people / 0-4,1,234 / 5+,987", "more cells than the header"),
        ("Deaths by age /  / age,male,female / 0-4,1,1 / 5+,2,2", "by its title it holds deaths"),
        ("age,deaths / 0-4,1 / 5+,2", "deaths by its name"),
        ("age,Lima,Cusco / 0-4,1,2 / 5+,2,3", "could be in any of Lima, Cusco"),
        ("age_group,people / 1,5 / 2,6 / 3,7", "seems to number its groups"),
        ("mid_age,people / 2,5 / 10,6 / 50,7", "not those of equal bands"),
        ("name,age,people / A,0-4,1 / A,5-9,2 / B,0-9,3 / B,10+,3", "told apart by name"),
        ("x,y / 1,2", "no ages under a heading"),
        ("age,people", "no ages under a heading"),
        ("", "no ages under a heading"),
    ],
)
def test_what_could_be_misread_is_refused(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


@pytest.mark.parametrize(
    ("name", "where", "year", "total", "children"),
    [
        ("pop_by_age_Indonesia.csv", None, None, 270625.567, 0.262),
        ("wpp2019_peru_indonesia.csv", "name=Peru", 2000, 26459.944, 0.344),
        ("wpp2019_peru_indonesia.csv", "name=Indonesia", 2020, 273523.621, 0.259),
    ],
)
def test_the_tables_of_the_united_nations(name, where, year, total, children):
    pyramid = read_pyramid(Attachment.read(shared_data(name), 10**6), where, year)
    assert pyramid.edges.tolist() == [*range(0, 101, 5), inf]
    assert pyramid.people.sum() == pytest.approx(total)
    assert pyramid.people[:3].sum() / total == pytest.approx(children, abs=5e-4)
