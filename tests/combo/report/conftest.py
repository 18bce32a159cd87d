import csv
import os
import shutil
from importlib.util import find_spec

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@pytest.fixture(scope="module")
def browser(missing):
    path = os.environ.get("COMBO_BROWSER") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if not path:
        missing("no Chromium was found; install it, or set COMBO_BROWSER to its path")
    if not find_spec("playwright"):
        missing('Playwright is not installed: pip install ".[dev]"')
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=FLAGS)


class Report:
    """An open report, as a reader sees it."""

    def __init__(self, page):
        self.page = page

    def texts(self, selector):
        return self.page.locator(selector).all_text_contents()

    def numbers(self):
        return [int(text[1:]) for text in self.texts("article .number")]

    def table(self, card):
        """Each row's cells, by its heading."""
        cells = "row => [...row.cells].map(cell => (cell.querySelector('bdi') ?? cell).textContent)"
        rows = self.page.locator(f"{card} tbody tr").evaluate_all(f"rows => rows.map({cells})")
        return {name: rest for name, *rest in rows}

    def choose(self, control, label):
        self.page.select_option(control, label=label)

    def open_segment(self, place=0):
        article = self.page.locator("article").nth(place)
        article.locator("summary").click()
        article.locator("details .line").first.wait_for()
        return article

    def press(self, *keys):
        for key in keys:
            self.page.keyboard.press(key)

    def focused(self):
        return int(self.page.inner_text("article:focus .number")[1:])

    def download(self, button):
        with self.page.expect_download() as download:
            self.page.click(button)
        path = download.value.path()
        return path.rename(path.with_suffix(".csv"))

    def export(self, button="#export"):
        with self.download(button).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))


@pytest.fixture
def view(browser, tmp_path):
    """Opens a report in the test's folder. Any console message, dialog or request then fails the test."""
    context, faults = browser.new_context(offline=True), []
    page = context.new_page()
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(error.stack))
    page.on("dialog", lambda dialog: (faults.append(dialog.message), dialog.dismiss()))
    page.on(
        "request", lambda request: request.url.startswith(tmp_path.as_uri()) or faults.append(request.url)
    )

    def show(name="report.html"):
        page.goto((tmp_path / name).as_uri())
        page.wait_for_selector("#report")
        return Report(page)

    yield show
    context.close()
    assert faults == []
