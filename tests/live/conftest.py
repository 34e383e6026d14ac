import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.live.server import running

_OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


@pytest.fixture(scope="module")
def browser():
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=[*_OFFLINE, "--no-first-run"]
        )


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    with running(tmp_path_factory.mktemp("demo"), "--demo") as server:
        yield server


@pytest.fixture
def visit(browser):
    """Signs in on a new page. A script error or a blocked resource fails the test."""
    contexts, errors = [], []

    def visit(server, username, **options):
        contexts.append(browser.new_context(base_url=server.address, **{"locale": "en-GB", **options}))
        page = contexts[-1].new_page()
        page.on("pageerror", errors.append)
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.goto("/")
        page.fill("[name=username]", username)
        page.fill("[name=password]", server.passwords[username])
        page.keyboard.press("Enter")
        page.wait_for_selector("#menu", state="attached")
        return page

    yield visit
    for context in contexts:
        context.close()
    assert errors == []
