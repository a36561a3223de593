"""The parts that the browser draws for itself from plain data. They show every string as text."""

from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any

import solara

from abm.display import TextTable
from viz.app.pictures import Data

STYLE = (Path(__file__).parent / "vue" / "style.css").read_text(encoding="utf-8")


@solara.component_vue("vue/chart.vue")
def Chart(
    name: str,
    axes: Data,
    curves: list[Data],
    backdrop: Sequence[Data] = (),
    marker: float | None = None,
    height: int = 260,
) -> None:
    """Curves over a backdrop that changes less often. `axes` has labels, and perhaps `log` or a `time_axis`."""


@solara.component_vue("vue/map.vue")
def Map(
    image: str,
    size: Sequence[int],
    legend: list[list[Data]],
    meaning: str = "",
    bar: Data | None = None,
    number: int = 0,
    baseline: str = "",
    links: str = "",
    marks: Sequence[Sequence[float]] = (),
    agent: Sequence[Sequence[str]] = (),
    event_drawn: Callable[[int], None] | None = None,
    event_clicked: Callable[[list[float]], None] | None = None,
) -> None:
    """A picture with links, marks and one agent's state on top, and perhaps the baseline's beside it.

    That of a town has the `meaning` of its colours, and a scale `bar`.
    """


@solara.component_vue("vue/controls.vue")
def Controls(items: list[Data], event_changed: Callable[[list[str]], None]) -> None:
    """Fields, menus, ticks and sliders, as `as_items` describes them, which report a name and a text."""


@solara.component_vue("vue/clock.vue")
def Clock(
    day: int, days: int, when: str, number: int, event_seek: Callable[[int], None], event_drawn: Callable[[int], None]
) -> None:
    """A slider through time. It reports the `number` of a frame that has no map to do so."""


@solara.component_vue("vue/keys.vue")
def Keys(event_toggled: Callable[[None], None], event_stepped: Callable[[int], None]) -> None:
    """Space and the arrows, wherever no control needs them."""


@solara.component_vue("vue/address.vue")
def Address(part: str, query: dict[str, str]) -> None:
    """Keeps one part of the page's address up to date: that of the "view", "visit", "ode" or "scenario"."""


@solara.component_vue("vue/figure.vue")
def Picture(image: str, name: str) -> None:
    """A figure that Matplotlib has drawn."""


@solara.component_vue("vue/bars.vue")
def Bars(bars: list[Data]) -> None:
    """Shares of hosts by the serotypes they have had."""


@solara.component_vue("vue/table.vue")
def Table(header: list[str], rows: list[list[str]], title: str = "") -> None:
    """Rows of text."""


@solara.component_vue("vue/ticks.vue")
def Ticks(names: list[str], ticked: list[str], event_toggled: Callable[[str], None]) -> None:
    """A list to choose several from."""


@solara.component_vue("vue/text.vue")
def Text(text: str, kind: str = "note") -> None:
    """A "title", a "note", a "warning" or an "error"."""


@solara.component_vue("vue/lines.vue")
def Lines(lines: list[str]) -> None:
    """Text whose columns line up."""


@solara.component_vue("vue/upload.vue")
def Upload(
    name: str,
    label: str,
    hint: str,
    held: str,
    wanted: Data | None,
    event_chosen: Callable[[list[Any]], None],
    event_sent: Callable[[list[Any]], None],
) -> None:
    """A place for a file. It tells the name and size of one that is chosen, and sends each piece that is `wanted`.

    Solara's own takes only a dropped file, which leaves out those who use a keyboard.
    """


@solara.component
def Menu(name: str, options: Sequence[str], value: str, choose: Callable[[str], Any]) -> None:
    """A choice of one."""
    item = {"name": name, "label": name, "widget": "menu", "text": value, "options": list(options)}

    def changed(name_and_text: list[str]) -> None:
        text = name_and_text[1]
        if text in options:
            choose(text)

    Controls(items=[item], event_changed=changed)


@solara.component
def Tick(name: str, value: bool, choose: Callable[[bool], Any]) -> None:
    """Something that is on or off."""
    item = {"name": name, "label": name, "widget": "tick", "text": str(value).lower()}
    Controls(items=[item], event_changed=lambda name_and_text: choose(name_and_text[1] == "true"))


def show_parts(shown: Iterable[str | TextTable]) -> None:
    """Show lines and tables."""
    for part in shown:
        if isinstance(part, str):
            Text(text=part)
        else:
            Table(header=list(part.header), rows=list(map(list, part.rows)), title=part.title)


def show_doubts(doubts: Iterable[str]) -> None:
    """Show those of a result as warnings."""
    for doubt in doubts:
        Text(text=f"Doubt: {doubt}", kind="warning")


def folded(heading: str) -> Any:
    """Return a container, to enter with `with`, that opens at a click on its heading."""
    return solara.v.Html(tag="details", children=[solara.v.Html(tag="summary", children=[heading])])


def box(name: str) -> Any:
    """Return a container, to enter with `with`, that the style sheet lays out."""
    return solara.Div(classes=[f"abm-{part}" for part in name.split()])


def parts() -> Any:
    """Return an unseen container for a component whose number of parts varies.

    Solara would add its own only around two or more, and make the first anew, which loses its focus and its events.
    """
    return box("parts")


def button(label: str, act: Callable[[], Any] | None = None, icon: str | None = None, **look: Any) -> Any:
    """Return a button in the app's manner."""
    return solara.Button(label, act, f"mdi-{icon}" if icon else None, small=True, depressed=True, **look)
