import pytest

from ode_reference import MeanField
from tests.key_changes import CHANGES
from tests.support import SMALL

# How it is run; where things are; cases, which the ODE does not count; and details of a file that it leaves out.
WITHOUT_A_TERM = {
    *("days", "replicates", "seed", "dt"),
    *("space.periodic", "space.classes", "seeding.place"),
    *("disease.symptomatic", "disease.severe"),
    *("start_date", *(f"forcing.{name}" for name in ("kind", "reference", "column", "dates", "where", "year"))),
}


def described(scenario):
    model = MeanField(scenario)
    return repr((model.parameters, model.start, model.approximations))


@pytest.mark.parametrize("key", [key for key in CHANGES if key not in WITHOUT_A_TERM])
def test_each_key_changes_the_mean_field_or_is_said_to_be_left_out(key):
    value, needs = CHANGES[key]
    base = SMALL.replace(needs)
    assert described(base) != described(base.replace({key: value}))
