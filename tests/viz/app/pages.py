"""What the tests in Chromium do with a page."""

import base64
import io

import numpy as np
import pytest
from PIL import Image

import abm
from abm.space.kinds import space_of
from runs.benchmarks.browser import chromium_path
from tests.support import SMALL
from viz.figures.canvas import Canvas
from viz.figures.colouring import BY_PHASE

if not chromium_path():
    pytest.skip("needs Chromium on the PATH, and the dev extra", allow_module_level=True)

from playwright.sync_api import expect

expect.set_options(timeout=45_000)
SCENARIO = SMALL.replace(
    {"days": 400, "space.size": 30, "transmission.ade_susceptibility": 1.5, "space.shortcuts": 0.01}
)
ODD_NAME = "<img src=x onerror=alert(1)> {{1+1}}"


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def control(page, key):
    return page.locator(f"[data-key='{key}'] label > :is(input, select)")


def enter(page, key, text):
    control(page, key).fill(text)
    control(page, key).press("Enter")


def assert_day(page, day):
    expect(page.locator("[data-day]")).to_have_text(str(day))


def seek(page, day):
    page.get_by_label("Day", exact=True).fill(str(day))
    assert_day(page, day)


def model_on(day, scenario=SCENARIO, replicate=0):
    model = abm.FastDengueModel(scenario, replicate=replicate)
    while model.day < day:
        model.step()
    return model


def assert_shows(page, day, scenario=SCENARIO, colouring=BY_PHASE, replicate=0):
    series = abm.simulate(scenario.replace({"replicates": replicate + 1})).series
    counts = series.query("day == @day and replicate == @replicate")["hosts_infectious"]
    expect(page.locator("[data-chart=curves] [data-value]")).to_have_text([f"{count:,}" for count in counts])
    picture = Image.open(io.BytesIO(base64.b64decode(page.get_attribute("[data-frame]", "src").split(",")[1])))
    expected = Canvas.of(space_of(scenario), 1000).paint(
        colouring.codes(model_on(day, scenario, replicate).internals.population())
    )
    assert np.array_equal(picture, expected)
    assert page.evaluate("document.querySelector('[data-frame]').decode().then(() => true)")


def click_site(page, site):
    canvas, box = Canvas.of(space_of(SCENARIO), 1000), page.locator("[data-frame]").bounding_box()
    x, y = canvas.locate(np.array([site]))[0] * box["width"] / canvas.sites.shape[1]
    page.mouse.click(box["x"] + x, box["y"] + y)


def download(page, name):
    with page.expect_download() as arrival:
        press(page, name)
    return arrival.value.path()
