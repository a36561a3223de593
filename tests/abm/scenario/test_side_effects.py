"""A change that does more or less than it seems to gets a note, and one that was thought of gets none."""

import pytest

import abm
from abm.errors import gathering_notes
from abm.inputs import Attachment

WEATHER = Attachment(b"date,multiplier\n2020-01-01,1\n2020-01-08,2\n2020-01-15,1\n", "weather.csv")
VACCINE = {"kind": "vaccination", "day": 0, "coverage": 0.8}


@pytest.mark.parametrize(
    ("preset", "change", "thought_of", "words"),
    [
        ("town", {"transmission.serotypes": 4}, {"host.cross_immunity": float("inf")}, "never gets another"),
        ("endemic-city", {"space": {"hosts": 50_000}}, {"space.vectors": 500_000}, "space.vectors is still 500,000"),
        ("endemic-city", {"days": 9, "forcing.file": WEATHER}, {"transmission.season.peak": 60}, "on top of those"),
        (
            "thesis",
            {"interventions": [VACCINE | {"against_disease": 0.6}]},
            {"interventions": [VACCINE | {"against_disease": 0.6, "against_infection": 0.8}]},
            "default against_infection of 0.8",
        ),
    ],
)
def test_a_key_that_stays_as_it_was_is_named_once(preset, change, thought_of, words):
    scenario = abm.Scenario.load(preset)
    with pytest.warns(abm.InputWarning, match=words) as given:
        changed = scenario.replace(change)
    assert [warning.filename for warning in given] == [__file__]
    with gathering_notes() as notes:
        assert scenario.replace(change | thought_of) == changed
        changed.replace({"days": 5})
    assert not notes


@pytest.mark.parametrize(("high", "is_noted"), [(17, True), (17 * 365, False)])
def test_ages_that_look_like_years_get_a_note(high, is_noted):
    class Children:
        def days(self, scenario):
            return [0]

        def act(self, today):
            today.aged(0, high)

    scenario = abm.Scenario(days=1, space={"size": 5}, host={"lifespan": 25_550}, interventions=[Children()])
    with gathering_notes() as notes:
        abm.simulate(scenario)
    assert any("aged takes days" in note for note in notes) == is_noted
