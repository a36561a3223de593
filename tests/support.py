import io
import json
import sys
import zipfile
from dataclasses import dataclass
from pathlib import Path

import pandas as pd
import pytest

from abm import Scenario

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "runs.cli"]

# Several overlapping epidemics, in a fraction of a second on the Mesa engine.
SMALL = Scenario().replace(
    {
        "days": 60,
        "space.size": 12,
        "transmission.to_host": 0.4,
        "host.infectious": 4,
        "host.cross_immunity": 5,
        "vector.infectious": 8,
        "seeding.interval": 6,
    }
)


def shared_data(name):
    if not (path := ROOT.parent / "shared" / "data" / name).exists():
        pytest.skip("the public data files are not beside this checkout")
    return path


def slow_if(is_slow, value):
    return pytest.param(value, marks=[pytest.mark.slow] if is_slow else [])


def reference(name):
    return json.loads((ROOT / "tests" / "reference" / f"{name}.json").read_text())


def assert_same_results(left, right):
    assert left.scenario == right.scenario
    assert set(left._tables) == set(right._tables)
    for name in left._tables:
        pd.testing.assert_frame_equal(getattr(left, name), getattr(right, name), check_exact=True)


def assert_binomial(count, trials, chance):
    """Within four standard errors."""
    assert abs(count - trials * chance) <= 4 * (trials * chance * (1 - chance)) ** 0.5, f"{trials * chance} expected"


@dataclass
class Acting:
    """An intervention that calls a function on some days, or on all."""

    action: object
    on: object = None

    def days(self, scenario):
        return range(scenario.days + 1) if self.on is None else self.on

    def act(self, today):
        self.action(today)


def certain(size=11, days=10, **changes):
    """One serotype that passes to every neighbour each day, from the centre. By day d it has 1 + 3d(d + 1) hosts."""
    keys = {"transmission.serotypes": 1, "transmission.route": "direct", "transmission.to_host": 1}
    return Scenario(days=days, seed=1).replace({"space.size": size, **keys, **changes})


def infections(model):
    return model.results().replicates["infections"].item()


def stepped(model, days):
    for _ in range(days):
        model.step()
    return model


def measures_by_site(model):
    """Return what interventions have done to each site."""
    measures = model.internals.programme.effects.measures
    sites = range(model.parameters.sites)
    return {
        "muted": measures.changes["muted"][list(map(measures.change_row, sites))],
        "dose": measures.doses[list(map(measures.dose_row, sites))],
    }


def zipped(members):
    """Return the bytes of a zip with some contents by name."""
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(zipfile.ZipInfo(name), member, zipfile.ZIP_DEFLATED)
    return content.getvalue()
