"""What the user waits for, in Chromium against a real server with the result cache on.

A move is one arrow key on a slider, timed in the page from the key to the paint after the charts are
drawn. The slider goes up through new values (uncached) and back down through the same ones (cached); figures are
medians.
"""

import statistics
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from benchmarks.harness import Figure
from engine.scenario import Asset, Pool, Scenario, preset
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


def _slider(lab: Lab, title: str, slider: str, target: float = 1.5) -> Figure:
    lab.page.get_by_role("slider", name=slider).first.focus()
    uncached, cached = _moves(lab, "ArrowRight"), _moves(lab, "ArrowLeft")
    detail = f"{uncached:.0f} ms against {cached:.0f} ms"
    return Figure(f"Slider to repaint, uncached against cached: {title}", uncached / cached, "×", None, target, detail)


def _unequal_names() -> Scenario:
    """The CLO's classes on 1,000 names with lognormal sizes, in 30 sectors."""
    random = np.random.default_rng(1000)
    terms = np.column_stack([random.lognormal(0, 1, 1000), random.uniform([0.02, 0.3], [0.3, 0.7], (1000, 2))])
    assets = [
        Asset(notional=notional, pd=pd, lgd=lgd, rho=0.3, sector=f"Sector {row % 30}")
        for row, (notional, pd, lgd) in enumerate(terms.tolist())
    ]
    return Scenario(pool=Pool(assets=assets, omega=0.5), tranches=preset("clo").tranches)


def _sliders(lab: Lab, folder: str) -> list[Figure]:
    figures, between_sectors = [], "Correlation between sectors"
    for deal in ("sample", "cycle", "two-sectors", "clo"):
        title, slider = preset(deal).name, between_sectors if deal == "clo" else "Asset correlation"
        figures.append(_slider(lab.open("/tranching", preset=title), title, slider))
    file = Path(folder, "unequal.json")
    file.write_text(_unequal_names().to_json(), encoding="utf-8")
    lab.open("/deals").upload("deals.upload", file).open("/tranching")
    figures.append(_slider(lab, "1,000 unequal names in 30 sectors", between_sectors, target=2.5))
    lab.open("/cashflows?tab=payments", preset=preset("clo-cashflow").name)
    # The grid by CDR and CPR outlasts a move of the first of these, but not of the second.
    return figures + [_slider(lab, f"Payments, {slider}", slider) for slider in ("Default rate CDR", "Recovery")]


def measure() -> list[Figure]:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = launch_chromium(playwright)
        with serve(TRANCHELAB_CACHE="on", TRANCHELAB_CACHE_DIR=folder) as server:
            return _sliders(Lab(browser, server.url), folder)
