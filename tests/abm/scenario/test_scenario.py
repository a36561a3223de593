import math

import numpy as np
import pytest
from hypothesis import given

from abm import InputError, Scenario
from abm.scenario.files import preset_names
from tests.strategies import scenarios

TEXT = "# São Paulo\ndays = 12\n\n[transmission]\nserotypes = 2\nto_host = [0.1, 0.25]\n"


def test_the_thesis_preset_is_the_defaults_with_1000_replicates():
    assert Scenario.load("thesis") == Scenario(replicates=1000)


@pytest.mark.parametrize("name", preset_names())
def test_presets_survive_being_written_out(name, tmp_path):
    Scenario.load(name).save(tmp_path / "copy.toml")
    assert Scenario.load(tmp_path / "copy.toml") == Scenario.load(name)


@given(scenario=scenarios())
def test_any_scenario_survives_being_written_out(scenario, tmp_path):
    scenario = scenario.replace(
        {"interventions": [entry for entry in scenario.interventions if hasattr(entry, "kind")]}
    )
    scenario.save(tmp_path / "copy.toml")
    assert Scenario.load(tmp_path / "copy.toml") == scenario


def test_a_scenario_is_frozen_and_replace_copies_it():
    scenario = Scenario(space={"shortcuts": 0.1})
    changed = scenario.replace({"space.size": np.int64(5), "transmission.to_host": np.full(4, 0.5)})
    assert (scenario.space.size, changed.space.size, changed.space.shortcuts) == (101, 5, 0.1)
    assert changed["transmission.to_host"] == (0.5,) * 4
    with pytest.raises(InputError, match="replace"):
        scenario.space.size = 3


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"space.sise": 3}, "Unknown key space.sise. Did you mean space.size?"),
        ({"size": 3}, "Did you mean space.size?"),
        ({"spaces": {"size": 3}}, "Did you mean space.size?"),
        ({"space": 3}, "space is a section"),
        ({"space.host_fraction": 1.5}, "space.host_fraction is 1.5, but must be a number from 0 to 1"),
        ({"transmission.to_host": math.nan}, "transmission.to_host is nan"),
        ({"transmission.to_host": [0.1, 0.2]}, "has 2 values, but transmission.serotypes is 4"),
        ({"space.size": 10.5}, "must be a whole number"),
        ({"space.size": True}, "space.size is true"),
        ({"space.size": "ten"}, 'space.size is "ten"'),
        ({"space.periodic": 1}, "must be false or true"),
        ({"seed": 2**64}, "seed is"),
        ({"host.infectious": 2.5}, "host.infectious is 2.5"),
        ({"dt": 0.3}, "1 / dt must be a whole number"),
        ({"host.latent": {"distribution": "exponential", "mean": 0.5}}, "less than one step"),
        ({"host.latent": {"distribution": "gamma", "mean": 5}}, "host.latent needs a shape"),
        ({"host.latent": {"distribution": "exponential", "meen": 5}}, "Did you mean mean?"),
        ({"host.latent.mean": 5}, "host.latent is 0 and has no such part"),
        ({"host.lifespan": 0}, "at least one step"),
        ({"space.kind": "mixed", "space.shortcuts": 0.1}, 'space.shortcuts is set.*space.kind is "mixed"'),
        ({"space.hosts": 10}, 'space.kind is "lattice"'),
        ({"transmission.route": "direct", "vector.latent": 3}, 'transmission.route is "direct"'),
        ({"space.kind": "mixed", "seeding.place": "centre"}, "no centre"),
        ({"seeding.count": 3}, 'seeding.place is "centre"'),
        ({"seeding.days": [0, 1, 2, 3], "seeding.interval": 5}, "only one of them"),
        ({"transmission.season": {"amplitude": 2}}, "amplitude that is 2"),
        ({"initial": [{"share": 0.6}, {"share": 0.6}]}, "add up to 1.2"),
        ({"initial": [{"share": 0.1, "phase": "latent", "serotype": 1}]}, "host.latent is 0"),
        ({"initial": [{"share": 0.1, "phase": "immune"}]}, "needs a serotype"),
        ({"record.states": [2000]}, "the run ends on day 1000"),
        ({"space.size": 2, "space.periodic": True}, "periodic lattice needs at least 3"),
        ({"space.size": 3, "space.shortcuts": 1}, "27 shortcuts.*only 20 unconnected"),
    ],
)
def test_bad_values_name_the_key_and_the_cause(changes, message):
    with pytest.raises(InputError, match=message):
        Scenario().replace(changes)


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_a_file_reads_the_same_however_it_was_saved(encoding, line_end, tmp_path):
    (tmp_path / "s.toml").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    expected = Scenario(days=12, transmission={"serotypes": 2, "to_host": [0.1, 0.25]})
    assert Scenario.load(tmp_path / "s.toml") == expected


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"days = 3\nseed = = 4\n", "line 2: seed = = 4"),
        (b"days = 3\nseed = [4\n", "line 2"),
        (b"format = 99", "format = 99"),
        (b"PK\x03\x04\x14\x00\x08\x08\x08\x01\x02", "not a text file"),
        (b"#" * 2**21, "limit of 1 MB"),
    ],
    ids=["syntax", "cut short", "newer", "binary", "huge"],
)
def test_bad_files_name_the_cause(content, message, tmp_path):
    (tmp_path / "s.toml").write_bytes(content)
    with pytest.raises(InputError, match=message):
        Scenario.load(tmp_path / "s.toml")
