"""The fourth step: the options, and what each averts and costs."""

from dataclasses import replace
from functools import partial
from typing import Any

import solara

from abm.display import label_of
from abm.scenario import BURDEN_KEYS, DAY_OR_DATE, About, checked, plain
from viz.app.data.desk import Desk, tried, use_attempt, use_refused
from viz.app.data.questions import Questions, as_answers, question
from viz.app.data.work import WorkCard
from viz.app.fields import Field, Part, spelled, typed
from viz.app.forms import Form
from viz.app.jobs import Job
from viz.app.settings import Settings
from viz.app.sidebar import Plans
from viz.app.widgets import Text, box, button, folded, parts
from viz.visits import OF_A_RELEASE, QUESTIONS, Future

_OPTIONS = "compare.options"
_ADVICE = (
    "Each option is set beside doing nothing more, at every draw of the fit. The fitted epidemic begins on {}, and no "
    "option can begin sooner; the data end before {}. A new option's values are only a start, so give it yours. With "
    "a cost, under More, you also get DALYs and cost-effectiveness."
)


@solara.component
def OptionsStep(desk: Desk, future: Future | None, comparison: Job) -> None:
    """What holds for all options, beside a card for each and the result. The job's value is the `Work`."""
    attempt, fault = use_attempt()
    offered = solara.use_memo(lambda: list(future.on_offer()) if future else [], [future])

    def add(name: str) -> None:
        if future:
            desk.answer({_OPTIONS: future.with_another(name)})

    with box("view"):
        with box("card side form"):
            if future:
                _show_terms(desk, future)
        with box("column"):
            if future:
                with box("card guide").key("guide"):
                    Text(text="The options", kind="title")
                    Text(text=_ADVICE.format(future.day_0, future.end_of_data))
                with box("card row offers").key("offers"):
                    for name in offered:
                        button(name, attempt(partial(add, name)), "plus")
                    if fault:
                        Text(text=fault, kind="error")
                with box("grid").key("options"):
                    for index in range(len(future.options)):
                        OptionCard(desk, future, index).key(f"{index} of {len(future.options)}")
            with box("card").key("work"):
                WorkCard(desk, "compare", comparison.value, "Compare the options", comparison.error)


def _show_terms(desk: Desk, future: Future) -> None:
    given = desk.given
    years = replace(question(given, "compare.years"), text=spelled(future.years))
    fields = [years, question(given, "compare.count_from"), question(given, "compare.outbreak_threshold")]
    Text(text="For all options", kind="title")
    Questions(desk, [*fields, *(_of_a_key(future, "forcing.beyond") if future.has_weather else ())])
    with folded("Burden and cost"):
        Questions(desk, [field for key in BURDEN_KEYS for field in _of_a_key(future, key)])
    if future.has_a_release:
        with folded("Released Wolbachia"):
            Questions(desk, [field for key in OF_A_RELEASE for field in _of_a_key(future, key)])


def _of_a_key(future: Future, key: str) -> list[Field]:
    declared = QUESTIONS[f"compare.{key}"]
    about = replace(declared.about, parts=("Mild", "Severe"))  # What a pair of the burden stands for.
    part = Part(declared.name, declared.domain, about, plain(future.value_of(key)))
    return as_answers(declared.name, Form(1, {}).fields_of(part))


@solara.component
def OptionCard(desk: Desk, future: Future, index: int) -> None:
    """Its name and its interventions."""
    attempt, fault = use_attempt()
    faults, set_faults = solara.use_state({})
    option = future.options[index]

    def as_settings() -> Settings:
        return Settings(option["name"], future.draft_of(option), faults=faults)

    made = solara.use_memo(lambda: tried(as_settings), [future, faults])
    use_refused(desk, made.value.refused if made.value else {})

    def change(**changes: Any) -> None:
        desk.answer({_OPTIONS: future.with_changed(index, **changes)})

    def settle(new: Settings) -> None:
        set_faults(new.faults)
        attempt(partial(change, interventions=plain(new.scenario.interventions)))()

    def remove() -> None:
        desk.answer({_OPTIONS: [*future.options[:index], *future.options[index + 1 :]]})

    def rename(text: str) -> dict[str, Any]:
        return {_OPTIONS: future.with_changed(index, name=text.strip())}

    with box("card side form option"):
        Questions(desk, [Field("name", About("Name of the option"), "text", option["name"], rename)])
        with parts():
            for error in filter(None, (fault, made.error)):
                Text(text=error, kind="error")
        with parts():
            if made.value:
                Plans(made.value, settle, future.first_date)
            else:  # Only its dates can have become wrong, by another fit or fewer years.
                Questions(desk, _dates_of(future, index))
        button("Remove the option", attempt(remove), text=True)


def _dates_of(future: Future, index: int) -> list[Field]:
    entries = future.options[index]["interventions"]

    def field(place: int, key: str, label: str) -> Field:
        def edit(text: str) -> dict[str, Any]:
            changed = list(entries)
            changed[place] = entries[place] | {key: checked(label, typed(text), DAY_OR_DATE)}
            return {_OPTIONS: future.with_changed(index, interventions=changed)}

        about = About(f"{label_of(entries[place]['kind'])}: {label}")
        return Field(f"interventions.{place}.{key}", about, "text", spelled(entries[place][key]), edit)

    labels = {"day": "first day", "until": "last day"}
    return [field(place, key, labels[key]) for place, entry in enumerate(entries) for key in labels if key in entry]
