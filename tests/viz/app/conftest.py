import pytest

from runs.benchmarks.browser import chromium, serving


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def address(tmp_path_factory):
    from tests.viz.app.pages import SCENARIO

    SCENARIO.save(path := tmp_path_factory.mktemp("app") / "small.toml")
    with serving(path) as (address, _):
        yield address


@pytest.fixture
def visit(browser):
    """Open a tab. Afterwards the console must hold no error, and nothing may have gone to another address."""
    context, faults = browser.new_context(viewport={"width": 1440, "height": 900}), []
    context.set_default_timeout(90_000)

    def open_page(address, query=""):
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda sent: sent.url.startswith((address, "data:", "blob:")) or faults.append(sent.url))
        page.goto(address + query)
        return page

    yield open_page
    found = list(faults)
    context.close()
    assert found == []


@pytest.fixture
def page(visit, address):
    page = visit(address)
    page.wait_for_selector("[data-frame]")
    return page
