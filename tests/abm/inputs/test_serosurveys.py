"""Serosurveys, as tables of counts or shares and as lists of people."""

import re
from math import inf

import pandas as pd
import pytest

from abm import InputError, InputWarning
from abm.errors import gathering_notes
from abm.inputs import read_serosurvey

COLUMNS = ["age_from", "age_to", "tested", "positive"]
SURVEY = [[1, 5, 40, 10], [5, 10, 30, 20], [10, inf, 8, 7]]


@pytest.fixture
def read(saved):
    return lambda text, where=None: read_serosurvey(saved(text.replace(" / ", "\n")), where=where).to_numpy().tolist()


SAME = {
    "counts": "age,tested,positive / 1-4,40,10 / 5-9,30,20 / 10+,8,7",
    "our own": "age_from,age_to,tested,positive,fitted / 1.0,5.0,40,10,0.3 / 5.0,10.0,30,20,0.6 / 10.0,inf,8,7,0.9",
    "percentages": "age_low,age_high,n,seropos_mean,seropos_low / 1,4,40,25,13.1 / 5,9,30,66.7,50 / 10,,8,87.5,47",
    "shares": "Age group,N,Seroprevalence / 1-4,40,0.25 / 5-9,30,0.667 / 10+,8,0.875",
    "a workbook's percentages": "age,N,% positive / 1-4,40,0.25 / 5-9,30,0.667 / 10+,8,0.875",
    "signs": "Faixa etária;Amostras;Soroprevalência / 1 a 4;40;25% / 5 a 9;30;66,7% / 10 e mais;8;87,5%",
    "negatives": "Umur,Positif,Negatif / 1-4,10,30 / 5-9,20,10 / 10+,7,1",
    "a paper's": "Table 2 / Age (years),No. tested,IgG positive n (%),IgM positive / 1-4,40,10 (25.0),1 / "
    "5-9,30,20 (66.7),2 / 1-9,70,30 (42.9),3 / 10+,8,7 (87.5),0 / Total,78,37 (47.4),3 / Note: by ELISA",
    "intervals": "Age,n,Prevalence (95% CI) / 1-4,40,25.0 (13-41) / 5-9,30,66.7 (47-83) / 10+,8,87.5 (47-99)",
    "both": "Edad,Total,Positivos,% / 1 a 4,40,10,25 / 5 a 9,30,20,67 / 10 y más,8,7,88 / Sin dato,3,1,33",
    "sexes": "sex,age,N,N_pos / M,1-4,15,4 / F,1-4,25,6 / M,5-9,30,20 / F,5-9,0,0 / F,10+,8,7",
    "results": "age,result,n / 1-4,pos,10 / 1-4,neg,30 / 5-9,pos,20 / 5-9,neg,10 / 10+,pos,7 / 10+,neg,1",
}


@pytest.mark.parametrize("form", SAME)
def test_a_survey_reads_alike_in_every_form(read, form):
    assert read(SAME[form]) == SURVEY


@pytest.mark.parametrize(
    ("heading", "ages", "bands"),
    [
        ("age", [5, 6, 9], [[5, 6], [6, 7], [9, 10]]),
        ("age", ["4-Jan", "9-May", "14-Oct"], [[1, 5], [5, 10], [10, 15]]),
        ("mid_age", [5, 6, 7], [[5, 6], [6, 7], [7, 8]]),
        ("mid_age", [3, 8, 13], [[3, 3], [8, 8], [13, 13]]),
        ("age", [2.5, 7, 12], [[2.5, 2.5], [7, 7], [12, 12]]),
        ("age (months)", ["0-5", "6-11", "12-23"], [[0, 0.5], [0.5, 1], [1, 2]]),
    ],
)
def test_bare_numbers_are_years_of_age_or_middles(read, heading, ages, bands):
    rows = read(" / ".join([f"{heading},tested,positive", *(f"{age},9,3" for age in ages)]))
    assert [row[:2] for row in rows] == bands


@pytest.mark.parametrize(
    ("yes", "no"), [("Positive", "Negative"), ("1", "0"), ("reagente", "não reagente"), ("+", "-")]
)
def test_people_are_counted_by_age(read, yes, no):
    people = [(4, yes), (4, no), (4, no), (7, yes), ("", yes), (7, "equivocal"), (7, ""), (999, no)]
    text = " / ".join(["number,age,sex,IgG", *(f"{n},{age},F,{result}" for n, (age, result) in enumerate(people, 1))])
    with gathering_notes() as notes:
        assert read(text) == [[4, 5, 3, 1], [7, 8, 1, 1]]
    assert "2 rows of unknown age" in " ".join(notes)
    assert "2 people whose IgG is unclear" in " ".join(notes)


@pytest.mark.parametrize("heading", ["sampled", "sample", "participant no"])
@pytest.mark.parametrize(("yes", "no"), [("pos", "neg"), (1, 0)])
def test_a_number_beside_a_person_is_no_count(read, heading, yes, no):
    assert read(f"{heading},age,result / 43904,4,{yes} / 43910,5,{no}") == [[4, 5, 1, 1], [5, 6, 1, 0]]


def test_a_column_may_give_the_unit_of_each_age(read):
    assert read("age,age_unit,result / 9,years,pos / 6,months,neg") == [
        [0.5, pytest.approx(7 / 12), 1, 0],
        [9, 10, 1, 1],
    ]


def test_a_whole_age_among_exact_ones_is_exact(read):
    assert [row[:2] for row in read("age,result / 4.25,pos / 5,neg / 6.5,pos")] == [[4.25, 4.25], [5, 5], [6.5, 6.5]]


def test_several_surveys_are_chosen_among_or_pooled(read):
    text = "N,N_pos,age,name / 9,1,0-4,A / 9,2,5-9,A / 8,3,0-5,NA / 8,4,5-10,NA / 0,0,10-15,NA"
    with pytest.raises(InputError, match=r'several surveys, told apart by name .*"name=\*"'):
        read(text)
    assert read(text, "name=NA") == [[0, 5, 8, 3], [5, 10, 8, 4]]
    assert read(text, "name=*") == [[0, 5, 17, 4], [5, 10, 17, 6]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mid_age,DENV1,DENV2 / 7,0.2,0.3 / 12,0.4,0.5", "but not the numbers tested"),
        ("age,seroprevalence / 0-4,20 / 5-9,40", "but not the numbers tested"),
        ("age,positive / 0-4,2 / 5-9,4", "but not the numbers tested"),
        ("age,tested,positive / 0-4,10,11", "more in positive than were tested"),
        ("age,tested,positive / 0-4,10, / 5-9,10,2", "lacks a number"),
        ("age,tested,positive / 0-4,10.5,2", "no whole number"),
        ("age,tested,positive / 0-4,10,2.5", "so it is no count"),
        ("age,tested,positive / 0-4,0,0", "nobody in it was tested"),
        ("age,tested,positive % / 0-4,1000,0.5 / 5-9,1000,0.9", "could be a share or a percentage"),
        ("age,tested,pos ELISA,pos PRNT / 0-4,9,1,2", "could be pos ELISA, pos PRNT"),
        ("age,tested,positive / 0-4,9,1 / 0-4,9,2", "lines 2 and 3 have the same ages"),
        ("age,tested,positive / 0-6,9,1 / 4-12,9,2", "are no subtotal"),
        ("age,tested,positive / 0,9,1 / 5,9,2 / 10,9,3", "seem to start bands"),
        ("age_from,tested,positive / 1,9,1 / 5,9,2", "not where each band ends"),
        ("site,mid_age,n,pos / A,3,9,1 / A,8,9,2 / B,4,9,1 / B,9,9,2", "several surveys"),
        ("village,mid_age,n,pos / A,3,9,1 / A,8,9,2 / B,4,9,1 / B,9,9,2", "several surveys"),
        ("year,age,result / 2001,3,pos / 2001,4,neg / 2009,3,pos / 2009,5,neg", "several surveys"),
        ("number,age,result / 17,3.2,pos / 40,4.5,neg", "or number them"),
        ("age,result,kids / 0-4,pos,3 / 0-4,neg,9 / 5-9,pos,7 / 5-9,neg,5", "If kids counts their people"),
        ("age,male N,male pos,female N,female pos / 1-4,5,1,5,0", "columns for each sex"),
        ("age,N,zika positive / 0-4,50,5 / 5-9,40,9", "needs the columns tested and positive"),
        ("age,result / 3,1 / 4,2 / 5,2 / 6,1", "write the result as 1 or 0"),
        ("age,result / " + "3,pos / " * 9 + "4,maybe", "has no result"),
    ],
)
def test_what_could_be_misread_is_refused(read, text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(text)


def test_a_result_passes_through_with_checks():
    survey = pd.DataFrame([[3, 3, 5, 1], [4, 4, 5, 1], [5, 5, 5, 1], *SURVEY[1:]], columns=COLUMNS).astype(
        {"age_from": float}
    )
    pd.testing.assert_frame_equal(read_serosurvey(survey), survey)
    for column, value in (("positive", 6), ("tested", 5.5), ("age_to", 2), ("age_to", None), ("age_from", -1)):
        with pytest.raises(InputError, match="row 0 has"):
            read_serosurvey(survey.assign(**{column: [value, *survey[column][1:]]}))
    with pytest.warns(InputWarning, match="add 1 to age_to"):
        read_serosurvey(pd.DataFrame([[0, 4, 5, 1], [5, 9, 5, 1]], columns=COLUMNS))


def test_any_other_frame_is_read_as_a_file():
    frame = pd.DataFrame({"n": [40, 30, 8], "pos": [10, 20, 7]}, pd.Index(["1-4", "5-9", "10+"], name="age"))
    assert read_serosurvey(frame).to_numpy().tolist() == SURVEY
