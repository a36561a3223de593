"""The draws of a bite in a town, which are the same on both engines."""

from enum import IntEnum


class BiteDraw(IntEnum):
    """What each number of one bite decides."""

    TRANSMISSION = 0
    RANK = 1  # Of several bites that transmit to one agent in a step, that with the lowest infects it.
    TIME_OF_DAY = 2
    TARGET = 3  # Plus the number of those who were picked before, and were not there.
