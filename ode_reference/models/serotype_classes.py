"""The names and places of the classes of `MultiSerotype`."""

from typing import Any

import numpy as np

from abm.scenario import MOST_SEROTYPES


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
        self._roles: list[tuple[str, int]] = []
        self.S = np.zeros(2**MOST_SEROTYPES, np.int64)
        self.E, self.I, self.C = np.zeros((3, 2**MOST_SEROTYPES, MOST_SEROTYPES), np.int64)
        self.Ev, self.Iv = np.zeros((2, MOST_SEROTYPES), np.int64)
        for had in sorted(range(2**serotypes), key=int.bit_count):
            if lasting or not had:
                self.S[had] = self._add("S", had, -1)
            for s in (s for s in range(serotypes) if had >> s & 1):
                self.E[had, s] = self._add("E", had, s) if latent else len(self.names)
                self.I[had, s] = self._add("I", had, s)
                self.C[had, s] = self._add("C", had, s) if cross_immune else self.S[had]
        self.Sv = self._add("Sv", None, -1) if vectors else 0
        for s in range(serotypes * vectors):
            self.Ev[s] = self._add("Ev", None, s) if latent_vectors else len(self.names)
            self.Iv[s] = self._add("Iv", None, s)

    def _add(self, phase: str, had: int | None, serotype: int) -> int:
        name = phase
        if had is not None:
            self.had.append(had)
            name += "".join(str(s + 1) for s in range(MOST_SEROTYPES) if had >> s & 1 and s != serotype)
            name += "_" * (serotype >= 0)
        self.names.append(name + str(serotype + 1) * (serotype >= 0))
        self._roles.append((phase, serotype))
        return len(self.names) - 1

    def places(self) -> dict[str, Any]:
        """Return the tables that the equations index the state with."""
        return {name: getattr(self, name) for name in ("S", "E", "I", "C", "Sv", "Ev", "Iv")} | {
            "host_classes": len(self.had)
        }

    def carrying(self, serotype: int) -> tuple[str, ...]:
        """Return the names of the classes that carry a serotype."""
        return tuple(self.names[place] for phase in ("E", "I", "Ev", "Iv") for place in self._in(phase, serotype))

    def counted(self, serotype: int) -> dict[str, list[int]]:
        """Return the classes that make up each of the agents' counts for a serotype."""
        latent, infectious, immune = (self._in(phase, serotype) for phase in "EIC")
        have_had = [place for place, had in enumerate(self.had) if had >> serotype & 1]
        return {
            "hosts_susceptible": [place for place in range(len(self.had)) if place not in have_had],
            "hosts_latent": latent,
            "hosts_infectious": infectious,
            "hosts_immune": immune,
            "hosts_recovered": [place for place in have_had if place not in latent + infectious + immune],
            "vectors_susceptible": self._in("Sv", -1),
            "vectors_latent": self._in("Ev", serotype),
            "vectors_infectious": self._in("Iv", serotype),
        }

    def _in(self, phase: str, serotype: int) -> list[int]:
        return [place for place, role in enumerate(self._roles) if role == (phase, serotype)]
