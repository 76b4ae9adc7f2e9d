"""What the user waits for, in Chromium against a real server with the result cache on.

A move is one arrow key on a slider of /tranching, timed in the page from the key to the paint after the charts are
drawn. The slider goes up through new values (uncached) and back down through the same ones (cached); figures are
medians.
"""

import statistics
import tempfile

from playwright.sync_api import sync_playwright

from benchmarks.harness import Figure
from engine.scenario import preset
from tests.browser.driver import Lab, launch_chromium
from tests.servers import serve

MOVES = 12

_TIME_A_MOVE = """async (key) => {
    const start = performance.now();
    await new Promise((resolve) => {
        for (const chart of document.querySelectorAll(".card .js-plotly-plot")) chart.once("plotly_react", resolve);
        document.activeElement.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
    });
    // The other charts are drawn in the same task as the first.
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    return performance.now() - start;
}"""


def _moves(lab: Lab, key: str) -> float:
    return statistics.median(lab.settle().page.evaluate(_TIME_A_MOVE, key) for _ in range(MOVES))


def _slider(lab: Lab, deal: str, slider: str) -> Figure:
    title = preset(deal).name
    lab.open("/tranching", preset=title).page.get_by_role("slider", name=slider).focus()
    uncached, cached = _moves(lab, "ArrowRight"), _moves(lab, "ArrowLeft")
    detail = f"{uncached:.0f} ms against {cached:.0f} ms"
    return Figure(f"Slider to repaint, uncached against cached: {title}", uncached / cached, "×", None, 1.5, detail)


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        with serve(TRANCHELAB_CACHE="on", TRANCHELAB_CACHE_DIR=folder) as server:
            lab = Lab(browser, server.url)
            figures = [_slider(lab, deal, "Asset correlation") for deal in ("sample", "cycle", "two-sectors")]
            figures.append(_slider(lab, "clo", "Correlation between sectors"))
    return figures
