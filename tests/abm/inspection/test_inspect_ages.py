"""`inspect` on tables by age."""

import pytest

PLACES = "name,age,2000,2010\nA,0-4,1,2\nA,5+,3,6\nB,0-4,5,6\nB,5+,7,8"


@pytest.mark.parametrize(
    ("text", "flags", "said"),
    [
        ("age,people\n0-14,30\n15+,70", [], "A population pyramid of 2 bands"),
        (PLACES, ["--where", "name=A", "--year", 2010], "75.0%"),
        (PLACES, [], "host.pyramid_year is --year"),
        ("age,Lima\n0-14,30\n15+,70", ["--as", "pyramid"], "30.0% under 15"),
        ("Age,Number,Seropositive\n5,20,4\n6,30,9", [], "13 positive of 50 tested"),
        ("age,result\n5,pos\n6,neg", ["--as", "serosurvey"], "1 positive of 2 tested"),
        ("onset,age,result\n2020-01-01,5,positive\n2020-01-01,6,positive", [], "As cases: rows, 2 in all"),
        ("year,age,cases\n2019,0-4,1\n2019,5+,2\n2020,0-4,3\n2020,5+,4", ["--where", "age=*"], "cases, 10 in all"),
        ("age,people\n0-14,30\n15+,70", ["--as", "pyramid", "--first", 2020], "can only be one"),
    ],
)
def test_a_table_by_age_is_told_from_a_table_of_cases(cli, tmp_path, text, flags, said):
    (tmp_path / "table.csv").write_text(text)
    outcome = cli("inspect", "table.csv", *flags)
    assert said in outcome.out + outcome.err
