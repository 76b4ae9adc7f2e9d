"""Drives the dashboard as a user does: by labels and by what is on the screen."""

import re
import shutil
from pathlib import Path

from engine.core.numbers import parse_number

PATIENCE_MS = 120_000  # A first run compiles the kernels.

_WATCH = Path(__file__).with_name("watch.js")


def launch_chromium(playwright):
    """The system's, of which the headless shell is the lighter, or else that of `playwright install chromium`."""
    return playwright.chromium.launch(
        executable_path=shutil.which("chromium-headless-shell") or shutil.which("chromium")
    )


def number(text):
    """A figure as the page shows it, without its error: `24.6% ± 0.1%` is 0.246."""
    return parse_number(text.split("±")[0].strip(" ×<>≈"), large=True)


class Lab:
    """Each action waits for the page to settle, unless given `wait=False`."""

    def __init__(self, browser, url, **context_options):
        self.url = url
        self.problems = []
        self.page = browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | context_options).new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.add_init_script(path=_WATCH)
        self.page.on("console", lambda message: message.type == "error" and self.problems.append(message.text))
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("request", self._check_request)

    def _check_request(self, request):
        if not request.url.startswith((self.url, "data:", "blob:")):
            self.problems.append(f"Outside request: {request.url}")

    def settle(self, wait=True):
        if wait:
            self.page.wait_for_function("() => watched.settled()")
        return self

    def open(self, address, preset=None):
        """`preset` is a part of a deal's title."""
        self.page.goto(self.url + address)
        self.settle()
        return self.choose("Open a deal", preset, exact=False) if preset else self

    def go(self, link, wait=True):
        """Follow the link to a page or a tab."""
        self.page.get_by_role("link", name=link, exact=True).last.click()
        return self.settle(wait)

    def field(self, label):
        return self.page.get_by_label(label, exact=True).and_(self.page.locator("input, textarea"))

    def type(self, label, text, wait=True):
        self.field(label).fill(text)
        self.field(label).blur()
        return self.settle(wait)

    def choose(self, label, option, exact=True, wait=True):
        segments = self.page.get_by_role("radiogroup", name=label, exact=True)
        if segments.count():
            segments.get_by_text(option, exact=exact).click()
        else:
            self.field(label).focus()
            self.field(label).dispatch_event("click")
            self.page.get_by_role("option", name=option, exact=exact).first.click()
            self.page.keyboard.press("Escape")
        return self.settle(wait)

    def click(self, name, wait=True):
        """A button, a switch or a folded section."""
        text = self.page.locator("summary").filter(has_text=re.compile(f"^{re.escape(name)}$"))
        button, switch = (self.page.get_by_role(role, name=name, exact=True) for role in ("button", "switch"))
        button.or_(switch).or_(text).first.click()
        return self.settle(wait)

    def tick(self, name, **click):
        self.page.get_by_role("checkbox", name=name, exact=True).click(**click)
        return self.settle()

    def control(self, key):
        return self.page.locator(f'.control[data-key="{key}"]')

    def cell(self, grid_key, row, field):
        return self.control(grid_key).locator(f'.ag-row[row-id="{row}"] [col-id="{field}"]')

    def edit_cell(self, grid_key, row, field, text):
        self.cell(grid_key, row, field).dblclick()
        self.cell(grid_key, row, field).locator("input").fill(text)
        self.page.keyboard.press("Enter")
        return self.settle()

    def paste(self, target, text):
        """Click a cell or a box, and paste into it from the clipboard."""
        self.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        target.click()
        self.page.keyboard.press("ControlOrMeta+V")
        return self.settle()

    def upload(self, key, path):
        self.control(key).locator("input[type=file]").set_input_files(path)
        return self.settle()

    def download(self, button):
        """The name and content of the file that a button, given by name or as a locator, sends."""
        with self.page.expect_download() as download:
            self.click(button) if isinstance(button, str) else button.click()
        return download.value.suggested_filename, Path(download.value.path()).read_bytes()

    @property
    def finding(self):
        return self.page.locator("#view .finding").inner_text()

    @property
    def warning(self):
        return self.page.locator("#view .warning").inner_text()

    @property
    def errors(self):
        return " ".join(self.page.locator(".control .error").all_inner_texts()).strip()

    @property
    def notice(self):
        """The last one, even if it has gone from the screen by now."""
        return self.page.evaluate("watched.notice")

    @property
    def against_baseline(self):
        """The strip's expected losses and implied ratings, each as the pair of the baseline's and the deal's."""
        losses, ratings, *_ = (text.split(" → ") for text in self.page.locator("#change .value").all_inner_texts())
        return (number(losses[0]), number(losses[-1])), (ratings[0], ratings[-1])

    @property
    def stresses(self):
        """What the badge lists."""
        return "".join(self.page.locator("#header .hint").all_inner_texts()).partition(": ")[2]

    def cancel_at(self, status):
        """Press Cancel the moment that the status line says this, on this page or the next."""
        self.page.evaluate("status => sessionStorage.cancelAt = status", status)
        return self

    def stat(self, label):
        return self.page.locator(".stat", has_text=label).first.locator(".value").inner_text()

    def card(self, title):
        return self.page.locator(".card", has=self.page.locator("h2", has_text=title)).first

    def table(self, title):
        """The rows of the table whose title contains `title`, as {first cell: {column: text}}."""
        card = self.page.locator(".card.table", has=self.page.locator("h2", has_text=title)).first
        head, *rows = card.evaluate("c => [...c.querySelectorAll('tr')].map(r => [...r.cells].map(x => x.textContent))")
        return {row[0]: dict(zip(head, row, strict=True)) for row in rows}

    def chart(self, title):
        """plotly's element."""
        card = self.page.locator(".card.chart", has=self.page.locator("h2", has_text=title)).first
        return card.locator(".js-plotly-plot")

    def click_point(self, title, index):
        """A bar or a marker of a chart, counted through its traces. plotly's own layer lies over it."""
        self.chart(title).locator(".cartesianlayer .point").nth(index).click(force=True)
        return self.settle()

    def traces(self, title):
        """The data of the chart whose title contains `title`, by trace name."""
        return {trace.get("name"): trace for trace in self.chart(title).evaluate("chart => chart.data")}
