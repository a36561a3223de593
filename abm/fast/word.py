"""An agent's hot state, packed in 16 bits so that a large grid stays in the processor's cache.

The low five bits say what the agent offers its neighbours (its class as a source). The five from VECTOR
up say what it can catch (its class as a target). The tables of chances are indexed by the two.
"""

from abm.compiling import inlined

SEROTYPE = 0b11  # From 0.
INFECTIOUS = 1 << 3
VECTOR = 1 << 4
HAD_SHIFT = 5
HAD = 0b1111 << HAD_SHIFT
IMMUNE = 1 << 10
WATCHED = 1 << 12  # The site is in the frontier.
IRREGULAR = 1 << 13  # Its neighbours are listed, and do not follow from offsets.
BORDER = 1 << 14

PHASE = INFECTIOUS | IMMUNE  # No bit of these means susceptible.
CLASSES = 32


@inlined
def source_class(word: int) -> int:
    """Return the agent's class as a source."""
    return word & (CLASSES - 1)


@inlined
def target_class(word: int) -> int:
    """Return the agent's class as a target."""
    return (word >> 4) & (CLASSES - 1)


@inlined
def had_bit(serotype: int) -> int:
    """Return the bit which says that a host has had the serotype."""
    return 1 << (HAD_SHIFT + serotype)
