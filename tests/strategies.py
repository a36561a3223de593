"""Hypothesis strategies that draw valid scenarios."""

import math

from hypothesis import strategies as st

from abm import Scenario
from abm.scenario.consistency import unconnected_pairs

# The first choices are the ones Hypothesis favours, so they keep an epidemic going.
probabilities = st.sampled_from([0.5, 0.3, 1.0, 0.0]) | st.floats(0.05, 1)
multipliers = st.sampled_from([1.0, 2.5, 0.4, 0.0, 30.0])
whole_days = st.sampled_from([3, 5, 2, 8, 1, 0, math.inf])


@st.composite
def scenarios(draw):
    serotypes = draw(st.sampled_from([4, 2, 3, 1]))

    def per_serotype(values):
        return draw(values | st.lists(values, min_size=serotypes, max_size=serotypes))

    size = draw(st.sampled_from([9, 8, 6, 5, 4, 3, 2, 1]))
    neighbours = draw(st.sampled_from([6, 4]))
    periodic = size >= 3 and draw(st.booleans())
    filled = draw(st.sampled_from([0, 0.01, 0.1, 1]))
    return Scenario(
        days=draw(st.sampled_from([25, 40, 10])),
        replicates=draw(st.integers(1, 1000)),
        seed=draw(st.integers(0, 2**63 - 1)),
        space={
            "size": size,
            "neighbours": neighbours,
            "periodic": periodic,
            "shortcuts": int(filled * unconnected_pairs(size, neighbours, periodic)) / (3 * size**2),
            "host_fraction": draw(st.sampled_from([0.5, 0.6, 0.35, 0.5, 0, 1])),
        },
        transmission={
            "serotypes": serotypes,
            "to_host": per_serotype(probabilities),
            "to_vector": per_serotype(probabilities),
            "vertical": draw(st.sampled_from([0, 0.5, 1])),
            "ade_susceptibility": per_serotype(multipliers),
        },
        host={"infectious": draw(whole_days), "cross_immunity": draw(whole_days)},
        vector={"infectious": draw(whole_days)},
        seeding={"interval": draw(st.sampled_from([2, 1, 5, 0]))},
    )
