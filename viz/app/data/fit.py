"""The third step: what the fit is to find, and what it found."""

from collections.abc import Mapping

import solara

from abm import Scenario
from abm.scenario import About, Number, checked, plain
from viz.app.data.desk import Desk
from viz.app.data.questions import Questions, as_answers, question
from viz.app.data.work import WorkCard
from viz.app.fields import Field, Part, spelled, typed
from viz.app.forms import Form
from viz.app.jobs import Job
from viz.app.widgets import Text, box
from viz.visits import QUESTIONS, Answers, Given, free_keys, range_for, unknowns_of

_FREE = "fit.free"
_ADVICE = (
    "A fit looks for the values at which the model's runs, as they would be reported, are like your cases. Give each "
    "unknown a range that surely holds it. The share of cases reported, the scatter of the reports and the first day "
    "are sought too; add them to change their ranges. It takes seconds to many minutes, and goes on if you reload or "
    "close this page. Read its doubts."
)


@solara.component
def FitStep(desk: Desk, scenario: Scenario | None, fit: Job) -> None:
    """The unknowns and the effort, beside the result. The job's value is the `Work`."""
    given = desk.given
    fields = solara.use_memo(lambda: _unknowns(given, scenario) if scenario else [], [given, id(scenario)])
    with box("view"):
        with box("card side form"):
            Text(text="Unknowns", kind="title")
            Questions(desk, fields)
            Text(text="Reports and effort", kind="title")
            Questions(desk, [*_delay(given), question(given, "fit.simulations"), question(given, "fit.samples")])
        with box("column"):
            with box("card guide"):
                Text(text="The fit", kind="title")
                Text(text=_ADVICE)
            with box("card"):
                WorkCard(desk, "fit", fit.value, "Fit the model", fit.error)


def _delay(given: Given) -> list[Field]:
    declared = QUESTIONS["fit.delay"]
    part = Part(declared.name, declared.domain, declared.about, plain(given[declared.name]))
    return as_answers(declared.name, Form(1, {}).fields_of(part))


def _unknowns(given: Given, scenario: Scenario) -> list[Field]:
    free = free_keys(given, scenario)
    labels = unknowns_of(scenario)
    fields = [field for name in free for field in _range(free, name, labels.get(name, name))]
    others = {f"{label} ({name})": name for name, label in labels.items() if name not in free}

    def add(text: str) -> Answers:
        if text not in others:
            return {}
        return {_FREE: {**free, others[text]: range_for(scenario, others[text])}}

    return [*fields, Field("fit.add", About("Add an unknown"), "menu", "choose", add, options=("choose", *others))]


def _range(free: Mapping[str, list[float]], name: str, label: str) -> list[Field]:
    def end(place: int, word: str) -> Field:
        def edit(text: str) -> Answers:
            ends = list(free[name])
            ends[place] = checked("It", typed(text), Number(-1e12, 1e12))
            return {_FREE: {**free, name: ends}}

        return Field(f"{_FREE}.{name}.{place}", About(word), "text", spelled(free[name][place]), edit, depth=1)

    without = {_FREE: {other: ends for other, ends in free.items() if other != name}}
    return [
        Field(f"{_FREE}.{name}", About(label, name), "heading"),
        end(0, "From"),
        end(1, "To"),
        Field(f"{_FREE}.{name}.remove", About("Take as known"), "button", edit=lambda _: without, depth=1),
    ]
