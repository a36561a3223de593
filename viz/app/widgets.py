"""The parts that the browser draws for itself from plain data. They show every string as text."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import solara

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
    """Curves over a backdrop that changes less often. `axes` has labels, and perhaps an `x` range and `log`."""


@solara.component_vue("vue/map.vue")
def Map(
    image: str,
    size: Sequence[int],
    legend: list[list[Data]],
    number: int = 0,
    baseline: str = "",
    links: str = "",
    marks: Sequence[Sequence[float]] = (),
    agent: Sequence[Sequence[str]] = (),
    event_drawn: Callable[[int], None] | None = None,
    event_clicked: Callable[[list[float]], None] | None = None,
) -> None:
    """A picture with links, marks and one agent's state on top, and perhaps the baseline's beside it."""


@solara.component_vue("vue/controls.vue")
def Controls(items: list[Data], event_changed: Callable[[list[str]], None]) -> None:
    """Fields, menus and sliders, which report a name and a text."""


@solara.component_vue("vue/clock.vue")
def Clock(day: int, days: int, event_seek: Callable[[int], None]) -> None:
    """A slider through time."""


@solara.component_vue("vue/bars.vue")
def Bars(bars: list[Data]) -> None:
    """Shares of hosts by the serotypes they have had."""


@solara.component_vue("vue/table.vue")
def Table(header: list[str], rows: list[list[str]]) -> None:
    """Rows of text."""


@solara.component_vue("vue/ticks.vue")
def Ticks(names: list[str], ticked: list[str], event_toggled: Callable[[str], None]) -> None:
    """A list to choose several from."""


@solara.component_vue("vue/text.vue")
def Text(text: str, kind: str = "note") -> None:
    """A "title", a "note" or an "error"."""


@solara.component
def Menu(name: str, options: Sequence[str], value: str, choose: Callable[[str], Any]) -> None:
    """A choice of one."""
    item = {"name": name, "text": value, "options": list(options), "meaning": "", "allowed": "a choice"}

    def changed(name_and_text: list[str]) -> None:
        text = name_and_text[1]
        if text in options:
            choose(text)

    Controls(items=[item], event_changed=changed)


def box(name: str) -> Any:
    """Return a container, to enter with `with`, that the style sheet lays out."""
    return solara.Div(classes=[f"abm-{part}" for part in name.split()])


def button(label: str, act: Callable[[], Any] | None = None, icon: str | None = None, **look: Any) -> Any:
    """Return a button in the app's manner."""
    return solara.Button(label, act, f"mdi-{icon}" if icon else None, small=True, depressed=True, **look)
