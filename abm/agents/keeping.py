"""What a checkpoint keeps of a Mesa model beyond its arrays: users' attributes on agents, cells and the graph."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from abm.agents.carrier import Carrier
from abm.agents.host import Host
from abm.biology import NEVER, Period, Phase, Population
from abm.errors import InputError, listed
from abm.user_objects import State, attributes_of, chosen_state, declared_attributes, restore

if TYPE_CHECKING:
    from abm.agents.model import DengueModel

_MESAS_ON_AN_AGENT = {"model", "unique_id", "_mesa_cell"}
_ON_A_CELL = {"grid", "empty"}


def named(model: "DengueModel") -> dict[str, Any]:
    """Return the parts of a model that a user's state can refer to, by name."""
    agents = {f"agent {agent.site}": agent for agent in model._by_site}
    cells = {f"cell {cell.coordinate}": cell for cell in model.grid}
    return {"graph": model.graph, "grid": model.grid, "hosts": model.hosts, "vectors": model.vectors} | agents | cells


def own_parts(model: "DengueModel") -> dict[str, State]:
    """Return the state of each part that has one of a user's own."""
    if patched := model._own_rules.patched:
        raise InputError(
            f"A checkpoint cannot keep {listed(sorted(patched))}, which was assigned to an agent. "
            "Override it in a subclass, or branch with copy.deepcopy(model)."
        )
    if len(model.agents) > len(model._by_site) and model._own_classes() and chosen_state(model) is None:
        raise InputError(
            "A checkpoint cannot keep agents that are neither hosts nor vectors. Give the model a checkpoint_state() "
            "that returns their state, and a restore_state(state) that takes it back."
        )
    return {name: state for name, state in _states(model) if state}


def _states(model: "DengueModel") -> Iterator[tuple[str, State]]:
    not_own = {kind: declared_attributes(kind) | _MESAS_ON_AN_AGENT for kind in set(map(type, model._by_site))}
    for agent in model._by_site:
        state = chosen_state(agent)
        if state is None:
            state = attributes_of(agent, but=not_own[type(agent)])
            if state.get("pos") is None:
                state.pop("pos", None)
        yield f"agent {agent.site}", state | _unusual_antibodies(agent)
        cell = {name: value for name, value in vars(agent.cell).items() if name not in _ON_A_CELL}
        yield f"cell {agent.site}", cell | ({"properties": agent.cell.properties} if agent.cell.properties else {})
    nodes = {site: own for site, data in model.graph.nodes(data=True) if (own := _without(data, "pos", "label"))}
    edges = {(u, v): own for u, v, data in model.graph.edges(data=True) if (own := _without(data, "shortcut"))}
    on_graph = {"nodes": nodes, "edges": edges, "graph": model.graph.graph}
    yield "graph", {name: data for name, data in on_graph.items() if data}
    yield "season", {"season": model.season} if model._has_own_season() else {}


def restore_parts(model: "DengueModel", states: dict[str, State]) -> None:
    """Take what `own_parts` returned."""
    parts = named(model)
    for name, state in states.items():
        if name == "graph":
            model.graph.add_nodes_from(state.get("nodes", {}).items())
            for edge, data in state.get("edges", {}).items():
                model.graph.edges[edge].update(data)
            model.graph.graph.update(state.get("graph", {}))
        elif name == "season":
            model.season = state["season"]
        else:
            restore(parts[name], _without(state, "ade_multiplier"))
            if "ade_multiplier" in state:
                parts[name].ade_multiplier = state["ade_multiplier"]
                model._edits.has_own_ade = True


def why_mesa_only(model: "DengueModel", agents: Population) -> str:
    """Return what the model has that the fast engine has no place for, or nothing."""
    if classes := model._own_rules.class_names():
        return f"the rules of {listed(classes.values())}"
    if any(map(_unusual_antibodies, model._by_site)):
        return "an ade_multiplier or enhanced that was set by hand"
    if model._has_own_season():
        return "a season that was set by hand"
    if np.any((agents.phase == Phase.IMMUNE) & (agents.serotype == 0)):
        return "hosts that are immune with no serotype"
    for is_host, life in ((True, Period.HOST_LIFESPAN), (False, Period.VECTOR_LIFESPAN)):
        if model.laws[life]["fixed"] == NEVER and np.any(agents.dies[agents.is_host == is_host] < NEVER):
            return "agents that die although the scenario gives them no lifespan"
    return ""


def _unusual_antibodies(agent: Carrier) -> State:
    usual = {"enhanced": False}
    if isinstance(agent, Host):
        usual = dict(zip(("enhanced", "ade_multiplier"), agent._antibodies(), strict=True))  # type: ignore[arg-type]
    return {name: getattr(agent, name) for name, value in usual.items() if getattr(agent, name) != value}


def _without(data: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in data.items() if name not in names}
