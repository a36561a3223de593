"""The app in a real browser. This needs Playwright, from the dev extra, and Chromium."""

import os
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from typing import Any

import psutil

from abm.scenario import preset_names
from runs.benchmarks.measuring import Row, our_command, timed

_ENDLESS = "space.shortcuts=0.01", "days=100000", "host.lasting_immunity=100", "seeding.imports=0.1"
_HIGHEST_IN_THREE_SECONDS = """async () => {
    const shown = () => [...document.querySelectorAll("[data-chart=curves] [data-value]")];
    let highest = 0;
    for (const end = performance.now() + 3000; performance.now() < end; await new Promise((go) => setTimeout(go, 50)))
        highest = Math.max(highest, ...shown().map((value) => +value.textContent.replaceAll(",", "")));
    return highest;
}"""
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


def chromium_path() -> str | None:
    """Return the browser that Playwright can drive, if both are there."""
    if not find_spec("playwright") or not find_spec("solara"):
        return None
    for name in (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome"):
        if path := shutil.which(name):
            return path
    return None


@contextmanager
def chromium() -> Iterator[Any]:
    """Yield a headless browser."""
    from playwright.sync_api import sync_playwright  # noqa: PLC0415  # An optional library.

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium_path(), args=_QUIET)


@contextmanager
def serving(*arguments: object) -> Iterator[tuple[str, int]]:
    """Start the app on a free port, and yield its address and its process's number."""
    whole = our_command("browse", *arguments, "--port", 0, "--no-open")
    with subprocess.Popen(whole, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            yield next(word for word in server.stdout.readline().split() if word.startswith("http")), server.pid
        finally:
            server.kill()


def frame_rates(quick: bool) -> Iterator[Row]:
    """Play at a day a frame with the curves on, and count the frames that the page has drawn."""
    if not chromium_path():
        yield Row("Skipped: it needs the dev extra and Chromium", "")
        return
    for size, target in ((101, 20), (1001, 8)):
        with (
            serving(*(f"--set={change}" for change in [f"space.size={size}", *_ENDLESS])) as (address, process),
            chromium() as browser,
        ):
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.goto(address)
            page.wait_for_selector("[data-frame]", timeout=120_000)
            page.get_by_label("Speed").select_option("60 days/s")
            page.get_by_role("button", name="Play").click()
            page.wait_for_function("document.querySelector('[data-day]').textContent > 100", timeout=120_000)
            memory = psutil.Process(process).memory_info().rss
            first = _frame(page)
            seconds, _ = timed(partial(page.wait_for_timeout, 2000 if quick else 30_000))
            yield Row(f"L = {size}: frames a second", f"{(_frame(page) - first) / seconds:.0f}", f"at least {target}")
            yield Row("memory after playing, over before", f"{psutil.Process(process).memory_info().rss / memory:.2f}")
            yield Row("from a click on Pause to Play", f"{timed(partial(_pause, page))[0]:.2f} s", "at once")
    yield from _first_seconds(quick)


def _first_seconds(quick: bool) -> Iterator[Row]:
    """Press Play on each preset, and read off the page how high its curves have been three seconds later."""
    peaks = {}
    with serving() as (address, _), chromium() as browser:
        for name in ["thesis"] if quick else preset_names():
            page = browser.new_page(viewport={"width": 1440, "height": 900})
            page.goto(f"{address}/?scenario={name}")
            page.wait_for_selector("[data-value]", timeout=120_000)
            page.get_by_role("button", name="Play").click()
            peaks[name] = page.evaluate(_HIGHEST_IN_THREE_SECONDS)
            page.close()
    least = min(peaks, key=peaks.__getitem__)
    yield Row("hosts infectious within 3 s of Play, in the preset with fewest", f"{peaks[least]:,} ({least})", "dozens")


def _frame(page: Any) -> int:
    return int(page.get_attribute("[data-frame]", "data-frame"))


def _pause(page: Any) -> None:
    page.get_by_role("button", name="Pause").dispatch_event("click")
    page.wait_for_function("document.querySelector('.abm-toolbar button').textContent.includes('Play')")
