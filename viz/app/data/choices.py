"""The controls that say how an upload is to be read."""

from collections.abc import Container
from dataclasses import replace

from abm.inputs import conditions_in
from abm.scenario import PROBABILITY, About, checked
from viz.app.data.desk import tried
from viz.app.data.questions import question
from viz.app.fields import Field, spelled, typed
from viz.visits import Answers, Given, Reading, Slot

_ALL_TOGETHER = "all together"
_ALWAYS_ASKED = ("forcing.kind", "forcing.rain", "space.values", "space.classes")


def choices_for(given: Given, slot: Slot, reading: Reading, raised: Container[str]) -> list[Field]:
    """Return those of the options that are in question, as menus of what the file has."""
    asked = [option for option in _that_apply(given, slot) if option in raised or option in _ALWAYS_ASKED]
    return [field for option in asked for field in _choices(given, option, reading)]


def all_choices_for(given: Given, slot: Slot) -> list[Field]:
    """Return those of all options, in which anything can be typed."""
    return [replace(question(given, option), name=f"{option}.typed") for option in _that_apply(given, slot)]


def _that_apply(given: Given, slot: Slot) -> list[str]:
    applies = {
        "forcing.rain": given["forcing.kind"] == "ecology",
        "forcing.unit": given["forcing.kind"] != "multiplier",
        "space.classes": given["space.values"] == "classes",
    }
    return [option for option in slot.options if applies.get(option, True) or given[option] is not None]


def _choices(given: Given, option: str, reading: Reading) -> list[Field]:
    candidates = reading.candidates.get(option, [])
    if option.endswith("where") and reading.groups:
        return [_rows_kept(given, option, column, values) for column, values in reading.groups.items()]
    if option == "space.classes" and candidates:
        return [_share_of_a_class(given, str(name)) for name in candidates]
    return [question(given, option, candidates)]


def _rows_kept(given: Given, option: str, column: str, values: list[str]) -> Field:
    """Return the menu of one column's condition. The others stay as they are."""
    conditions = tried(lambda: list(conditions_in(given[option]))).value or []
    others = ["".join(each) for each in conditions if each[0].casefold() != column.casefold()]
    own = [(sign, value) for name, sign, value in conditions if name.casefold() == column.casefold()]
    by_text = {_ALL_TOGETHER: "=*"} | {value: f"={value}" for value in values}
    chosen = ""
    if own:
        sign, value = own[0]
        if (sign, value) == ("=", "*"):
            chosen = _ALL_TOGETHER
        elif sign == "=":
            chosen = value
        else:
            chosen = f"not {value}"
        by_text[chosen] = sign + value

    def edit(text: str) -> Answers:
        kept = [*others, column + by_text[text]] if text else others
        return {option: " and ".join(kept) or None}

    about = About(f"Rows with this {column}", "This is the option where")
    return Field(f"{option}.{column}", about, "menu", chosen, edit, options=("", *by_text))


def _share_of_a_class(given: Given, name: str) -> Field:
    shares = dict(given["space.classes"] or {})
    label = f"Share of hosts in class {name}"

    def edit(text: str) -> Answers:
        others = {other: share for other, share in shares.items() if other != name}
        own = {name: checked(label, typed(text), PROBABILITY)} if text.strip() else {}
        return {"space.classes": others | own or None}

    return Field(f"space.classes.{name}", About(label), "text", spelled(shares.get(name)), edit)
