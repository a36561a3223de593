"""A model on one day, as the plain data that the page draws."""

import base64
import heapq
import io
import json
import math
import zlib
from collections.abc import Iterable, Mapping
from operator import itemgetter
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from PIL import Image

from abm import Phase, Scenario
from abm.biology import Population, has_had
from abm.results import final_state_masks
from abm.scenario import DAYS_A_YEAR, MOST_SEROTYPES
from abm.space import Space
from viz.figures import LEAST_SHARE_SHOWN, PALE, state_colours

Data = dict[str, Any]

_MOST_POINTS = 1200


def numbers(values: ArrayLike) -> str:
    """Return numbers as a list in JSON, which has nothing but null for one that is not finite.

    As text they cost a render nothing. In a list, Solara and Vue would each visit every one, for every frame.
    """
    values = np.asarray(values)
    if not np.issubdtype(values.dtype, np.integer):
        values = np.where(np.isfinite(values), values, np.array(None))
    return json.dumps(values.tolist(), separators=(",", ":"))


def line(name: str, colour: str, x: ArrayLike, y: ArrayLike, **style: Any) -> Data:
    """Return a curve. Of a long one, the ends and each stretch's lowest and highest points are kept."""
    x, y = np.asarray(x), np.asarray(y)
    if len(y) > _MOST_POINTS:
        stretch = math.ceil(2 * len(y) / _MOST_POINTS)
        blocks = np.pad(y, (0, -len(y) % stretch), "edge").reshape(-1, stretch)
        starts = np.arange(len(blocks)) * stretch
        kept = np.unique([0, len(y) - 1, *starts + blocks.argmin(axis=1), *starts + blocks.argmax(axis=1)])
        x, y = x[kept], y[kept]
    return {"name": name, "colour": colour, "x": numbers(x), "y": numbers(y), **style}


def error_bars(colour: str, x: ArrayLike, low: ArrayLike, high: ArrayLike) -> Data:
    """Return a stroke from each low to its high."""
    ends = np.stack([np.asarray(low, float), np.asarray(high, float), np.full(np.shape(low), np.nan)], axis=1)
    return {"name": "", "colour": colour, "x": numbers(np.repeat(x, 3)), "y": numbers(ends.ravel()), "width": 1}


def png_of(codes: NDArray[np.uint8], palette: Mapping[str, str]) -> str:
    """Return a map as the address of a PNG with a palette, which is the quickest kind to make."""
    image = Image.fromarray(codes)
    content = io.BytesIO()
    image.putpalette(bytes.fromhex("".join(palette.values()).replace("#", "")))
    image.save(content, "png", compress_level=1, compress_type=zlib.Z_RLE)
    return png_address(content.getvalue())


def png_address(content: bytes) -> str:
    """Return a picture as an address that holds it."""
    return f"data:image/png;base64,{base64.b64encode(content).decode()}"


def state_bars(states: Iterable[str], shares: Iterable[float]) -> list[Data]:
    """Return the commonest final states and then the rest as one, given all of them in the order of k."""
    bars: list[Data] = [
        {"name": state, "k": k, "share": share} for k, (state, share) in enumerate(zip(states, shares, strict=True))
    ]
    commonest = heapq.nlargest(6, (bar for bar in bars if bar["share"] >= LEAST_SHARE_SHOWN), key=itemgetter("share"))
    shown = [bar | {"colours": state_colours(bar["name"])} for bar in bars if bar in commonest]
    rest = sum(bar["share"] for bar in bars if bar not in commonest)
    if rest >= LEAST_SHARE_SHOWN:
        shown.append({"name": "All others", "k": None, "share": rest, "colours": [PALE]})
    return shown


def key_to_states(*, may_wane: bool) -> str:
    """Say how to read those bars."""
    lost = ", or has lost its immunity" if may_wane else ""
    return f"Of the living hosts. R1: has had serotype 1. S1: has not{lost}. k numbers the states as the thesis does."


def histories(agents: Population, scenario: Scenario) -> list[Data]:
    """Return bars for the states that would be final if the run ended now."""
    states = final_state_masks(scenario.transmission.serotypes)
    counts = np.bincount(agents.had, agents.is_living_host, minlength=2**MOST_SEROTYPES)
    return state_bars(states, (counts[list(states.values())] / max(counts.sum(), 1)).tolist())


def describe_agent(agents: Population, site: int, scenario: Scenario, space: Space, day: int) -> list[list[str]]:
    """Return an agent's state, timers and ADE multipliers, as pairs of a name and a text."""
    alone = agents.take(np.array([site]))
    agent = space.labelled(alone.to_frame(scenario, day).assign(site=site)).iloc[0]
    is_carrying = alone.is_carrying[0]
    state = agent["phase"]
    if is_carrying or state == Phase.IMMUNE:
        state += f", serotype {agent['serotype']}"
    elif state == Phase.SUSCEPTIBLE and alone.is_host[0] and alone.had[0]:
        state = "recovered"  # As on the map.
    rows = [[agent["species"].capitalize(), f"site {site}"], ["State", state]]
    rows += [[name.capitalize(), str(agent[name])] for name in ("node", "row", "column") if name in agent]
    rows.append(["Infection timer", f"{agent['timer']:g} days" if is_carrying else "none"])
    if alone.is_host[0]:
        serotypes = range(1, scenario.transmission.serotypes + 1)
        had = {serotype for serotype in serotypes if has_had(alone.had[0], serotype)}
        ade = scenario.per_serotype("transmission.ade_susceptibility")
        multipliers = [ade[serotype - 1] if had - {serotype} else 1 for serotype in serotypes]
        rows.append(["Immunity timer", "none" if is_carrying else _immunity_left(agent)])
        rows.append(["Has had", ", ".join(map(str, sorted(had))) or "none"])
        rows.append(["ADE multiplier", ", ".join(f"{multiplier:g}" for multiplier in multipliers)])
    if np.isfinite(agent["age"]):
        rows.append(["Age", f"{agent['age'] / DAYS_A_YEAR:.1f} years"])
    return rows


def _immunity_left(host: pd.Series) -> str:
    was_never_infected = host["phase"] == Phase.SUSCEPTIBLE and not host["serotype"]
    if was_never_infected:
        return "none"
    return "for life" if host["timer"] == math.inf else f"{host['timer']:g} days"
