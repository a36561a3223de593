"""What the uploads and answers of a visit come to: files, values, and a scenario."""

from collections.abc import Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path, PureWindowsPath
from typing import Any
from weakref import WeakValueDictionary

from abm import InputError, Scenario
from abm.errors import listed, warn_of
from abm.inputs import Attachment, read_bytes
from abm.scenario import (
    FILE_KEYS,
    IN_PLACE_OF,
    KEYS,
    Unopened,
    checked,
    read_unopened,
    settled,
    weather_of,
    weather_start,
)
from viz.visits.questions import QUESTIONS
from viz.visits.slots import SLOTS, Slot
from viz.visits.visit import Answers

START = "start"
"""The answer that names the scenario to start from, unless one is uploaded."""

_KIND = "space.kind"
_DECIDED_BY_FILES = (_KIND, *FILE_KEYS, "forcing.kind", "forcing.rain")
_IN_MEMORY: WeakValueDictionary[Path, Attachment] = WeakValueDictionary()  # A path has the digest of its content.


class Given:
    """The answers of one moment. `offered` are the scenarios to start from by name, and the first is the default."""

    def __init__(self, folder: Path, answers: Answers, offered: Mapping[str, Scenario]) -> None:
        self.answers = answers
        self.slots = [slot for slot in SLOTS.values() if slot.answer in answers]
        self.start_name = answers.get(START, next(iter(offered)))
        self._folder = folder
        self._offered = offered

    def file(self, name: str) -> Attachment | None:
        """Return the upload in a slot."""
        slot = SLOTS[name]
        if slot not in self.slots:
            return None
        path = self._folder / self.answers[slot.answer]
        file = _IN_MEMORY.get(path) or Attachment(read_bytes(path, slot.limit), path.name)
        _IN_MEMORY[path] = file
        return file

    def name_of(self, slot: Slot) -> str:
        """Return that of its upload."""
        return Path(self.answers[slot.answer]).name

    def __getitem__(self, name: str) -> Any:
        """Return an answer; or else what the scenario that was started from says, or the default."""
        question = QUESTIONS[name]
        if name in self.answers:
            return checked(name, self.answers[name], question.domain)
        if name in KEYS:
            with suppress(InputError):  # `scenario` tells what is wrong with that.
                return checked(name, self._stated.get(name, self._start.base[name]), question.domain)
        return question.default

    def reading_of(self, slot: Slot) -> str:
        """Return a text that differs if anything does on which the reading of its upload depends."""
        return repr(
            [slot.name, *((self.answers[s.answer], [self[name] for name in s.options]) for s in self._with(slot))]
        )

    def _with(self, slot: Slot) -> list[Slot]:
        """Return a slot, and those of the other files of its space."""
        return [each for each in self.slots if each == slot or (slot.space and each.space == slot.space)]

    def values_for(self, slot: Slot) -> dict[str, Any]:
        """Return the values by key with which the file in a slot is read."""
        parts = self._with(slot)
        defaults = {name: key.default for name, key in KEYS.items()}
        options = {name: self[name] for each in parts for name in each.options}
        return defaults | options | {each.key: self.file(each.name) for each in parts} | {_KIND: slot.space}

    def scenario(self) -> Scenario:
        """Return the one that was started from, with the uploads and the answers. Notes say what gave way to them."""
        base = self._start.base
        answered = {name: value for name, value in self.answers.items() if name in KEYS}
        changes = self._days_of_the_weather() | self._stated | answered | self._files()
        self._require_the_files_named(changes)
        unused = self._unused(changes)
        if ignored := [name for name in unused if changes.get(name, KEYS[name].default) != KEYS[name].default]:
            warn_of([f"Your files or other settings overrule these, which are not used: {listed(ignored, 20)}."])
        kept = {name: value for name, value in changes.items() if not name.startswith(tuple(f"{n}." for n in unused))}
        return base.replace(kept | {name: KEYS[name].default for name in unused})

    @cached_property
    def _start(self) -> Unopened:
        if file := self.file("scenario"):
            return read_unopened(file)
        if self.start_name not in self._offered:
            raise InputError(f"This visit began with {self.start_name}, but the app has not been started with it.")
        return Unopened(self._offered[self.start_name], {}, {})

    @cached_property
    def _stated(self) -> dict[str, Any]:
        """The uploaded scenario's keys, over those that other uploads need and that it has not thought of."""
        base, keys, named = self._start
        implied = {}
        has_a_kind = "forcing.file" in named or base.forcing.file or base.forcing.kind != KEYS["forcing.kind"].default
        if SLOTS["weather"] in self.slots and not has_a_kind:
            implied["forcing.kind"] = "temperature"
        if SLOTS["raster"] in self.slots and _KIND not in keys and base.seeding_place == "random":
            implied["seeding.place"] = "random"  # A raster's default is its centre, which takes no count of seeds.
        return implied | keys

    def _days_of_the_weather(self) -> dict[str, int]:
        """Return a preset's length, cut to an upload's weather. A fit sets its own."""
        if SLOTS["weather"] not in self.slots or self["forcing.beyond"] != "refuse":
            return {}
        values = self.values_for(SLOTS["weather"]) | {"start_date": self["start_date"]}
        table = weather_of(values)
        days = len(table.values) - (weather_start(values) - table.first).days
        return {"days": days} if 0 < days < self._start.base.days else {}

    def _files(self) -> dict[str, Any]:
        """Return the uploads by key. Those of a space take the place of all files of the one that was there."""
        spaces = [slot for slot in self.slots if slot.space]
        if len({slot.space for slot in spaces}) > 1:
            raise InputError(f"A model has one space, so remove some of these: {listed(s.label for s in spaces)}.")
        files: dict[str, Any] = {}
        if spaces:
            files = {key: None for key in FILE_KEYS if key.startswith("space.")} | {_KIND: spaces[0].space}
        return files | {slot.key: self.file(slot.name) for slot in self.slots if slot.key}

    def _require_the_files_named(self, changes: Mapping[str, Any]) -> None:
        kind = self[_KIND]
        for key, path in self._start.named.items():
            name = PureWindowsPath(path).name  # It takes either slash.
            file = changes.get(key)
            if file is None:
                slots = [slot for slot in SLOTS.values() if slot.key == key]
                slot = next((slot for slot in slots if slot.space == kind), slots[0])
                raise InputError(
                    f"The scenario names {name[:100]} as its {key}. An upload cannot open a file by its name, so "
                    f'upload that one too, under "{slot.label}".'
                )
            if not name.endswith(file.name):  # A stored copy has a digest in front.
                warn_of([f"The upload {file} takes the place of {name[:100]}, which the scenario names."])

    def _unused(self, changes: Mapping[str, Any]) -> list[str]:
        """Return the keys that the files have left without a meaning. A scenario's own faults are not among them."""

        def without_meaning(changed: Mapping[str, Any]) -> list[str]:
            values = {name: self._start.base[name] for name in KEYS}
            values = settled(values | {name: changed[name] for name in _DECIDED_BY_FILES if name in changed})
            return [name for name, key in KEYS.items() if key.unmet_need(values) in _DECIDED_BY_FILES]

        _, keys, named = self._start
        at_fault = keys.keys() & without_meaning(keys | named)
        unused = [name for name in without_meaning(changes) if name not in at_fault]
        for new, old in IN_PLACE_OF.items():  # Where `old` is only the base's, the scenario itself gives way.
            if changes.get(new) is not None and old in changes and new not in keys | named:
                unused.append(old)
        return unused
