"""How ill an infection makes a host. It changes transmission only in a town, where the ill may stay at home."""

from enum import IntEnum

LATER_ORDER = 3
"""Infections are a host's first, its second, or a later one."""


class Illness(IntEnum):
    """The outcome of an infection. A mild and a severe one are both symptomatic cases."""

    NONE = 0
    MILD = 1
    SEVERE = 2
