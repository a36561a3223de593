import json
import random
from collections import Counter, defaultdict, deque

import numpy as np
import pytest

import abm
from abm.user_objects.plain_data import Decoder, Encoder


def through_json(value):
    return Decoder().decode(json.loads(json.dumps(Encoder().encode(value))))


@pytest.mark.parametrize(
    "value",
    [
        *(None, True, 2**80, 0.1, np.inf, "list", abm.Phase.IMMUNE, np.float32(0.1), np.int8(3)),
        *(["same", 0], (1, (2,)), {1, 2}, frozenset({(1, 2)}), {(1, 2): {3: []}}),
        *(Counter("aab"), defaultdict(list, a=[1]), deque([1], maxlen=2), np.arange(6).reshape(2, 3).T),
    ],
    ids=repr,
)
def test_a_value_comes_back_with_its_type(value):
    found = through_json(value)
    assert (type(found), repr(found)) == (type(value), repr(value))


def test_shared_and_circular_references_stay_so():
    shared = []
    shared.append(shared)
    one, other = through_json([shared, shared])
    assert one is other is one[0]


@pytest.mark.parametrize("generator", [random.Random(1), np.random.default_rng(1)], ids=["random", "numpy"])
def test_a_generator_goes_on_where_it_was(generator):
    generator.random()
    assert through_json(generator).random() == generator.random()


@pytest.mark.parametrize("value", [len, object(), np.array([None]), [{"a": lambda: 0}], defaultdict(lambda: 0)])
def test_code_and_objects_are_not_plain(value):
    assert not Encoder().is_plain(value)


@pytest.mark.parametrize("data", [["member", "os", "system", "x"], ["eval", 0, "1"], ["array", 0, "O", [1], "AAAA"]])
def test_a_forged_file_makes_no_object(data):
    with pytest.raises((ValueError, LookupError, TypeError)):
        Decoder().decode(data)


@pytest.mark.parametrize(
    ("member", "stored"),
    [
        (abm.Phase.IMMUNE, ["member", "abm.population", "Phase", "IMMUNE"]),
        (abm.Origin.SEED, ["member", "abm.seeding", "Origin", "SEED"]),
    ],
)
def test_our_enumerations_keep_the_names_that_checkpoints_store(member, stored):
    assert Encoder().encode(member) == stored
    assert Decoder().decode(stored) is member
