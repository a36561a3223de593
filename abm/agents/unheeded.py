"""Notes on what a user has given a Mesa model, and no rule reads."""

import mesa

from abm.agents.carrier import Carrier
from abm.agents.host import Host
from abm.agents.vector import Vector
from abm.errors import listed, report
from abm.user_objects import overrides


def report_unheeded(model: mesa.Model) -> None:
    """Look at the whole model, which takes too long to do on every day."""
    rules = model.internals.own_rules
    if not overrides(type(model), "step"):
        for kind, agents in model.agents_by_type.items():
            if len(agents) and not issubclass(kind, Carrier) and overrides(kind, "step"):
                report(kind.__name__, ["The model steps only hosts and vectors. Step these from a subclass's step()."])
        if rules.has("advance"):
            report("advance()", ["The model never calls it. Override step() instead."])
    if rules.has("meet") and model.internals.space.geography.has_map:
        report("meet()", ["It is called only in a mixed space. Override expose(), which is called in all."])
    if model.internals.town:
        _report_edited_places(model)
    else:
        _report_unread_attributes(model)


def _report_edited_places(model: mesa.Model) -> None:
    as_made = model.internals.space.graph(model.internals.space_key)
    edited = {
        name
        for place, data in as_made.nodes(data=True)
        for name in data
        if model.graph.nodes[place].get(name) != data[name]
    }
    if edited:
        report(
            "model.graph", [f"A change of a place's {listed(sorted(edited))} has no effect. The town's tables set it."]
        )
    if _has_weights(model):
        report("model.graph", ["Its edges have weights, which no flight goes by."])


def _has_weights(model: mesa.Model) -> bool:
    return any(weight not in (None, 1) for _, _, weight in model.graph.edges(data="weight"))


def _report_unread_attributes(model: mesa.Model) -> None:
    rules = model.internals.own_rules
    are_read = model.internals.wiring.weights.names or rules.has("transmission_probability", "expose")
    if _has_weights(model) and not are_read:
        report(
            "model.graph",
            ["Its edges have weights, which no rule reads. Use space.weights, or transmission_probability."],
        )
    stated = [(site, species) for site, species in model.graph.nodes(data="species") if species in ("host", "vector")]
    if any((species == "host") != model.internals.is_host[site] for site, species in stated):
        report("model.graph", ["A node's species changes no agent. Give such a graph to a new model, as space.graph."])


def report_overruled_refusal(agent: Carrier, serotype: int) -> None:
    """Say so if a seed is about to infect an agent that a user's `can_catch` protects."""
    usual = Host.can_catch(agent, serotype) if isinstance(agent, Host) else Vector.can_catch(agent, serotype)
    if usual and not agent.can_catch(serotype):
        note = "A seed infects whatever the immunity, and so where this says no. To stop seeds too, override infect."
        report(f"{type(agent).__name__}.can_catch", [note])
