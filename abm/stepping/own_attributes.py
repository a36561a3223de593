"""What a checkpoint keeps of a user's subclass of a model, host or vector."""

from collections.abc import Mapping
from typing import Any

import mesa

from abm.errors import InputError, listed, report
from abm.user_objects import (
    DELETED,
    Decoder,
    Encoder,
    State,
    attributes_of,
    chosen_state,
    declared_attributes,
    encoded,
    fingerprint,
    plain_digest,
    restore,
)


class OwnAttributes:
    """What a user's code keeps on a model and on its parts."""

    def __init__(self, model: mesa.Model, mesas: set[str]) -> None:
        self._model = model
        self._not_own = mesas | declared_attributes(type(model))
        self._at_start: dict[str, str] = {}

    def note_start(self) -> None:
        """Note what construction has made of the model's attributes."""
        if attributes := self._attributes():
            self._at_start = _digests(attributes, self._model.internals.named())

    def saved(self) -> dict[str, Any]:
        """Return all of it in JSON's types.

        Raises:
            InputError: If a user's rules may depend on something that is not plain data.
        """
        model = self._model
        classes = model.internals.own_classes()
        events = getattr(model, "_event_list", ())  # Mesa's internals, from 3.5 on. One is its own, for the next step.
        if classes and len(events) > 1:
            raise InputError("A checkpoint cannot keep scheduled events. Use copy.deepcopy(model) to branch this one.")
        parts = model.internals.own_parts()
        if not (classes or parts or self._attributes()):
            return {}
        named = model.internals.named()
        encoder = Encoder(named)
        state = chosen_state(model)
        unchanged: dict[str, str] = {}
        if state is None:
            state, unchanged = self._state(encoder)
        states = {"model": state, **parts}
        if not classes:  # No rule reads them, so they need not all be kept.
            states = _only_plain(states, encoder)
        return {
            "classes": classes,
            "unchanged": unchanged,
            "states": {key: encoded(type(named.get(key, model)).__name__, own, encoder) for key, own in states.items()},
            "generators": Encoder().encode((model.random.getstate(), model.rng.bit_generator.state)),
        }

    def _state(self, encoder: Encoder) -> tuple[State, dict[str, str]]:
        """Return the model's attributes, and a digest of each that is still as construction left it."""
        attributes = self._attributes()
        digests = _digests(attributes, self._model.internals.named())
        as_made = {name for name in attributes if digests[name] == self._at_start.get(name)}
        state = {name: value for name, value in attributes.items() if name not in as_made or encoder.is_plain(value)}
        unchanged = {name: digests[name] for name in attributes if name in as_made}
        if deleted := sorted(self._at_start.keys() - attributes.keys()):
            state[DELETED] = deleted
        return state, unchanged

    def restore(self, saved: Mapping[str, Any], *, same_draws: bool) -> None:
        """Take what `saved` returned. An attribute that the run never changed keeps what construction has now given."""
        model = self._model
        self._require_classes(saved["classes"])
        try:
            decoder = Decoder(model.internals.named())
            states = {
                key: {name: decoder.decode(data) for name, data in own.items()} for key, own in saved["states"].items()
            }
            random_state, rng_state = Decoder().decode(saved["generators"])
        except (ValueError, LookupError, TypeError) as error:
            raise InputError(
                f"The checkpoint's own state is damaged, or needs a class or an agent that is not here: {error}"
            ) from None
        state = states.pop("model")
        for name, digest in saved["unchanged"].items():
            if self._at_start.get(name, digest) != digest:
                state.pop(name, None)
                report(f"{type(model).__name__}.{name}", ["It differs from the checkpoint's, and the new value holds."])
        model.internals.restore_parts(states)
        restore(model, state)
        if same_draws:
            model.random.setstate(random_state)
            model.rng.bit_generator.state = rng_state

    def _require_classes(self, classes: Mapping[str, str]) -> None:
        """Refuse to go on with the built-in rules, unasked, where the run so far had a user's."""
        internals = self._model.internals
        lacking = classes.keys() - internals.own_classes().keys() - internals.stated_roles()
        if lacking:
            role = min(lacking)
            use = "Make the model" if role == "model" else f"Use abm.DengueModel(checkpoint, {role}=...)"
            raise InputError(f"The run so far followed the rules of {classes[role]}. {use} with it, or with another.")

    def _attributes(self) -> State:
        found = attributes_of(self._model, but=self._not_own)
        return {name: value for name, value in found.items() if not isinstance(value, mesa.DataCollector)}


def _only_plain(states: dict[str, State], encoder: Encoder) -> dict[str, State]:
    kept = {}
    left_out: set[str] = set()
    for part, state in states.items():
        kept[part] = {name: value for name, value in state.items() if encoder.is_plain(value)}
        left_out |= state.keys() - kept[part].keys()
    if left_out:
        names = listed(sorted(left_out))
        report("The checkpoint", [f"It leaves out what is not plain data, which no rule reads: {names}."])
    return kept


def _digests(attributes: State, named: Mapping[str, Any]) -> dict[str, str]:
    encoder = Encoder(named)
    return {
        name: plain_digest(value, encoder) or fingerprint(value, (mesa.Model, mesa.Agent), named)
        for name, value in attributes.items()
    }
