"""What is shown of an upload, and the controls that settle one which can be read in several ways."""

import gzip
import io

import pandas as pd
import pytest

from tests.viz.uploads import (
    CASES,
    COUNTS,
    PEOPLE,
    PYRAMID,
    RASTER,
    SURVEY,
    TWO_TOWNS,
    ZONES,
    given,
    reading,
    upload,
    weather,
)
from viz.app.data.choices import choices_for
from viz.app.data.questions import keys_named_in
from viz.visits import SLOTS


def controls(visit, slot):
    read = reading(visit, slot)
    options = [option for option in SLOTS[slot].options if read.speaks_of(option) or given(visit)[option] is not None]
    return {field.name: field for field in choices_for(given(visit), SLOTS[slot], read, options)}


def choose(visit, slot, name, text):
    field = controls(visit, slot)[name]
    assert field.widget == "text" or text in field.options
    visit.answer(field.edit(text))


def workbook(**sheets):
    with pd.ExcelWriter(content := io.BytesIO(), engine="openpyxl") as writer:
        for name, text in sheets.items():
            pd.read_csv(io.StringIO(text)).to_excel(writer, sheet_name=name, index=False)
    return content.getvalue()


def test_a_column_and_a_town_are_chosen_from_menus(visit):
    upload(visit, "cases", "cases.csv", TWO_TOWNS)
    assert controls(visit, "cases")["cases.column"].options == ("", "confirmed cases", "suspected cases", "rows")
    choose(visit, "cases", "cases.column", "confirmed cases")
    assert controls(visit, "cases")["cases.where.town"].options == ("", "all together", "Norte", "São José")
    for town, factor in (("São José", 3), ("all together", 4), ("Norte", 1)):
        choose(visit, "cases", "cases.where.town", town)
        assert reading(visit, "cases").curve.tolist() == [factor * count for count in COUNTS]
        assert controls(visit, "cases")["cases.where.town"].text == town


def with_places(text, heading="place"):
    header, *rows = text.splitlines()
    return "\n".join([f"{heading},{header}", *(f"{place},{row}" for place in ("Lima", "Piura") for row in rows)])


@pytest.mark.parametrize(
    ("slot", "content", "choices", "shown"),
    [
        (
            "cases",
            "date,cases\n01/02/2024,3\n02/03/2024,4\n05/04/2024,1\n",
            {"cases.dates": "month-first"},
            "2024-05-04",
        ),
        ("cases", "week,cases\n1,3\n2,4\n3,9\n", {"cases.year": "2019"}, "2018-12-30"),
        ("cases", workbook(old=CASES, new=CASES[:-13].replace(",88", ",1")), {"cases.sheet": "new"}, "353 in all"),
        ("cases", "date,007,true\n2024-01-07,3,5\n2024-01-14,4,5\n", {"cases.column": "007"}, "7 in all"),
        ("serosurvey", with_places(SURVEY), {"serosurvey.where.place": "Piura"}, "162 positive of 400"),
        ("pyramid", with_places(PYRAMID), {"host.pyramid_where.place": "Lima"}, "34.0%"),
        (
            "weather",
            with_places(weather(20), "station"),
            {"forcing.where.station": "Lima"},
            "27.5, 2023-06-01 to 2023-06-20",
        ),
        ("network", "a,b,c\n1,2,3\n2,3,1\n3,4,2\n4,5,4\n", {"space.columns": "a and b"}, "5 nodes"),
        (
            "raster",
            RASTER,
            {"space.values": "classes", "space.classes.10": "1", "space.classes.20": "0.5"},
            "as classes, 70.0% hosts",
        ),
    ],
    ids=lambda each: each if isinstance(each, str) and each in SLOTS else "",
)
def test_each_kind_of_doubt_is_settled_by_a_control_that_is_in_sight(visit, slot, content, choices, shown):
    upload(visit, slot, "file", content)
    first = reading(visit, slot)
    assert first.error or first.notes
    for name, text in choices.items():
        choose(visit, slot, name, text)
    settled = reading(visit, slot)
    assert settled.error == ""
    assert shown in "\n".join(settled.lines)


def test_a_plain_file_raises_no_question(visit):
    upload(visit, "cases", "cases.csv", CASES)
    assert controls(visit, "cases") == {}
    assert "As cases: cases, 440 in all" in reading(visit, "cases").lines


@pytest.mark.parametrize("slot", SLOTS)
@pytest.mark.parametrize(
    "content",
    [b"%PDF-1.7\n\0\1", b"PK\x03\x04 cut short", b"\n\n", b"words\n", gzip.compress(PEOPLE.encode())[:-9]],
    ids=["pdf", "zip", "blank", "words", "gz"],
)
def test_a_bad_file_in_any_slot_gets_a_reason_that_names_it(visit, slot, content):
    upload(visit, slot, "bad.csv", content)
    assert "bad.csv" in reading(visit, slot).error
    assert all(field.about.label for field in controls(visit, slot).values())


def test_weather_that_is_too_short_is_mended_by_the_controls_of_the_keys_in_the_error(visit):
    upload(visit, "weather", "weather.csv", weather(100))
    assert reading(visit, "weather").curve.iloc[:3].tolist() == [26, 27, 28]
    assert given(visit).scenario().days == 100
    visit.answer({"days": 101})
    with pytest.raises(ValueError, match="covers") as refusal:
        given(visit).scenario()
    fields = {field.name: field for field in keys_named_in(str(refusal.value), given(visit))}
    assert list(fields) == ["start_date", "days", "forcing.beyond"]
    visit.answer(fields["days"].edit("90"))
    scenario = given(visit).scenario()
    assert (scenario.days, scenario.forcing.kind) == (90, "temperature")


def test_a_towns_rain_is_chosen_from_a_menu(visit):
    rows = weather(400).splitlines()
    upload(
        visit,
        "weather",
        "w.csv",
        "\n".join([f"{rows[0]},rain", *(f"{row},{day * 7 % 11 * (day % 2)}" for day, row in enumerate(rows[1:]))]),
    )
    upload(visit, "zones", "zones.csv", ZONES)
    choose(visit, "weather", "forcing.kind", "ecology")
    choose(visit, "weather", "forcing.rain", "rain")
    scenario = given(visit).scenario()
    assert (scenario.forcing.kind, scenario.forcing.rain, scenario.expected_hosts) == ("ecology", "rain", 300)
