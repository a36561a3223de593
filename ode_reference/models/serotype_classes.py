"""The names and places of the classes of one well-mixed population."""

from typing import Any

import numpy as np

from abm.scenario import MOST_SEROTYPES
from ode_reference.equations import State


class SerotypeClasses:
    """Where each class is in the state. A set of serotypes is a bit mask, and serotypes count from 0.

    A phase that is left out has the place of the phase that follows it.

    Attributes:
        names: All classes, the hosts first.
        had: For each class of hosts, the serotypes had, with the one carried.
    """

    def __init__(
        self, serotypes: int, *, latent: bool, cross_immune: bool, lasting: bool, vectors: bool, latent_vectors: bool
    ) -> None:
        self.names: list[str] = []
        self.had: list[int] = []
        self._roles: list[tuple[str, int | None]] = []
        self.S = np.zeros(2**MOST_SEROTYPES, np.int64)
        self.E, self.I, self.C = np.zeros((3, 2**MOST_SEROTYPES, MOST_SEROTYPES), np.int64)
        self.Ev, self.Iv = np.zeros((2, MOST_SEROTYPES), np.int64)
        self.Sv = 0
        for had in sorted(range(2**serotypes), key=int.bit_count):
            if lasting or not had:
                self.S[had] = self._add_hosts("S", had)
            for serotype in _members(had):
                self.E[had, serotype] = self._add_hosts("E", had, serotype) if latent else self._next_place()
                self.I[had, serotype] = self._add_hosts("I", had, serotype)
                self.C[had, serotype] = self._add_hosts("C", had, serotype) if cross_immune else self.S[had]
        if vectors:
            self.Sv = self._add_vectors("Sv")
            for serotype in range(serotypes):
                self.Ev[serotype] = self._add_vectors("Ev", serotype) if latent_vectors else self._next_place()
                self.Iv[serotype] = self._add_vectors("Iv", serotype)

    def _next_place(self) -> int:
        return len(self.names)

    def _add_hosts(self, phase: str, had: int, carried: int | None = None) -> int:
        self.had.append(had)
        earlier = "".join(str(serotype + 1) for serotype in _members(had) if serotype != carried)
        name = f"{phase}{earlier}" if carried is None else f"{phase}{earlier}_{carried + 1}"
        return self._add(name, phase, carried)

    def _add_vectors(self, phase: str, carried: int | None = None) -> int:
        name = phase if carried is None else f"{phase}{carried + 1}"
        return self._add(name, phase, carried)

    def _add(self, name: str, phase: str, carried: int | None) -> int:
        place = self._next_place()
        self.names.append(name)
        self._roles.append((phase, carried))
        return place

    def places(self) -> dict[str, Any]:
        """Return the tables that the equations index the state with."""
        hosts = {"S": self.S, "E": self.E, "I": self.I, "C": self.C}
        vectors = {"Sv": self.Sv, "Ev": self.Ev, "Iv": self.Iv}
        return {**hosts, **vectors, "host_classes": len(self.had)}

    def carrying(self, serotype: int) -> tuple[str, ...]:
        """Return the names of the classes that carry a serotype."""
        return tuple(self.names[place] for phase in ("E", "I", "Ev", "Iv") for place in self._in(phase, serotype))

    def counted(self, serotype: int) -> dict[str, list[int]]:
        """Return the classes that make up each of the agents' counts for a serotype."""
        latent = self._in("E", serotype)
        infectious = self._in("I", serotype)
        immune = self._in("C", serotype)
        have_had = [place for place, had in enumerate(self.had) if serotype in _members(had)]
        return {
            "hosts_susceptible": [place for place in range(len(self.had)) if place not in have_had],
            "hosts_latent": latent,
            "hosts_infectious": infectious,
            "hosts_immune": immune,
            "hosts_recovered": [place for place in have_had if place not in latent + infectious + immune],
            "vectors_susceptible": self._in("Sv", None),
            "vectors_latent": self._in("Ev", serotype),
            "vectors_infectious": self._in("Iv", serotype),
        }

    def seed(self, y: State, serotype: int, share: float) -> None:
        """Make a share of the hosts infectious, whatever their phase. `y` begins with their classes."""
        had = np.array(self.had)
        seeded = share * y[: len(had)]
        y[: len(had)] -= seeded
        np.add.at(y, self.I[had | (1 << serotype), serotype], seeded)

    def _in(self, phase: str, serotype: int | None) -> list[int]:
        return [place for place, role in enumerate(self._roles) if role == (phase, serotype)]


def _members(serotypes: int) -> list[int]:
    """Return the serotypes in a bit mask."""
    return [serotype for serotype in range(MOST_SEROTYPES) if serotypes & (1 << serotype)]
