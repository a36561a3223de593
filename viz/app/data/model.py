"""The second step: the scenario that will be fitted."""

from collections.abc import Callable
from dataclasses import replace

import solara

from abm import Scenario
from abm.inspection import describe_inputs
from abm.scenario import FILE_KEYS, IN_PLACE_OF, KEYS, headline, plain
from viz.app.data.desk import Desk, tried, use_attempt, use_refused
from viz.app.data.questions import Questions, keys_named_in
from viz.app.jobs import Job
from viz.app.settings import ENGINE, Settings
from viz.app.sidebar import Sections
from viz.app.widgets import Menu, Text, box, button, parts
from viz.visits import OF_FILES, SLOTS, START, is_of_the_model, labels_of

_ADVICE = (
    "Start from outbreak for one wave, and from endemic-city for years of cases. Set the hosts to the population that "
    "your cases come from, and the vectors in proportion. All else that the fit is not asked to find stays as it "
    "stands here, and the presets' values are partly assumptions. The fit sets the length of the run itself."
)


@solara.component
def ModelStep(desk: Desk, model: Job, watch: Callable[[Scenario], None]) -> None:
    """The controls of the keys, beside what they come to. The job's value is `Settings`."""
    attempt, fault = use_attempt()
    faults, set_faults = solara.use_state({})
    settings = solara.use_memo(lambda: model.value and replace(model.value, faults=faults), [id(model), faults])
    use_refused(desk, settings.refused if settings else {})
    given = desk.given
    own = list(filter(is_of_the_model, given.answers))
    undone, set_undone = solara.use_state([])
    has_a_space = any(slot.space for slot in given.slots)

    def start_from(name: str) -> None:
        set_faults({})
        set_undone(own)
        desk.answer({START: name}, forget=is_of_the_model)

    def undo() -> None:
        set_faults({})
        desk.answer({}, forget=is_of_the_model)

    def settle(new: Settings) -> None:
        set_faults(new.faults)
        changed = [key for key in KEYS if key not in FILE_KEYS and new.scenario[key] != settings.scenario[key]]
        # What a key has taken the place of is no change of the user's, and comes back when that key is emptied.
        displaced = [IN_PLACE_OF[key] for key in changed if key in IN_PLACE_OF]
        changed = [key for key in changed if key not in displaced]
        attempt(lambda: desk.answer({key: plain(new.scenario[key]) for key in changed}))()

    with box("view"):
        with box("card side"):
            with box("row"):
                if SLOTS["scenario"] in given.slots:
                    Text(text=given.name_of(SLOTS["scenario"]), kind="title")
                else:
                    names = list(dict.fromkeys([*desk.offered, given.start_name]))
                    Menu("Start from", names, given.start_name, lambda name: attempt(lambda: start_from(name))())
                button("Undo changes", attempt(undo), text=True, disabled=not own)
            if settings:
                Sections(settings, settle, (ENGINE, *OF_FILES, *(["space.kind"] if has_a_space else [])))
        with box("column"):
            with box("card guide"):
                Text(text="The model", kind="title")
                Text(text=_ADVICE)
            if fault:
                Text(text=fault, kind="error")
            if undone and not own:
                Text(text=f"That has undone your changes to: {labels_of(undone)}", kind="warning")
            if model.error:
                ModelFault(desk, model.error)
            elif settings:
                with box("card model"):
                    Text(text=headline(settings.scenario), kind="title")
                    Text(text=f"Hosts, who stand for your population: {settings.scenario.expected_hosts:,.0f}")
                    if own:
                        Text(text=f"You have changed: {labels_of(own)}")
                    for line in tried(lambda: list(describe_inputs(settings.scenario))).value or ():
                        Text(text=line)
                    for note in model.notes:
                        Text(text=note, kind="warning")
                    button("Watch it in Simulate", attempt(lambda: watch(settings.scenario)), "play")


@solara.component
def ModelFault(desk: Desk, error: str) -> None:
    """Why the files and the keys make no scenario, with the controls that could mend it."""
    with box("card side form"), parts():
        Text(text="The model cannot be made yet", kind="title")
        Text(text=error, kind="error")
        Questions(desk, keys_named_in(error, desk.given))
