import pytest

from ode_reference.limit import limit_of
from tests.key_changes import CHANGES
from tests.support import SMALL

OF_THE_RUN = {"days", "replicates", "seed", "dt"}
OF_PLACES = {"space.periodic", "space.classes", "space.seed", "seeding.place"}
OF_CASES = {"disease.symptomatic", "disease.severe"}  # The ODE counts none.
OF_THE_WEATHER_FILE = {  # The ODE says that it leaves out the whole file.
    "start_date",
    "forcing.kind",
    "forcing.reference",
    "forcing.column",
    "forcing.dates",
    "forcing.where",
    "forcing.year",
    "forcing.date_column",
    "forcing.weeks",
    "forcing.first",
    "forcing.last",
    "forcing.unit",
}
# The ODE says that it pools the places of a district, so these show only where there are several.
BETWEEN_DISTRICTS = {"space.spacing", "space.commute", "vector.flights"}
WITHOUT_A_TERM = OF_THE_RUN | OF_PLACES | OF_CASES | OF_THE_WEATHER_FILE


def described(scenario):
    model = limit_of(scenario)
    return repr((model.parameters, model.start, model.approximations))


@pytest.mark.parametrize("key", [key for key in CHANGES if key not in WITHOUT_A_TERM])
def test_each_key_changes_the_mean_field_or_is_said_to_be_left_out(key):
    value, needs = CHANGES[key]
    base = SMALL.replace(needs)
    if key in BETWEEN_DISTRICTS:
        base = base.replace({"space.districts": 2})
    assert described(base) != described(base.replace({key: value}))
