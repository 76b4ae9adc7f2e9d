"""Every tab in Chromium: it draws, fits the window and passes axe-core, wide and light, then narrow and dark."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from dashboard.pages import pages, panels

pytestmark = pytest.mark.exhaustive


def faults(lab):
    # A chart is one labelled image, and its thousands of shapes would take most of the time.
    found = Axe().run(lab.page, context={"exclude": [".plot-container"]}).response["violations"]
    serious = [f"{v['id']}: {v['nodes'][0]['html'][:200]}" for v in found if v["impact"] in ("serious", "critical")]
    too_wide = lab.page.evaluate("document.documentElement.scrollWidth > innerWidth")
    return serious + ["The page scrolls sideways."] * too_wide + [lab.warning] * ("fault" in lab.warning)


@pytest.mark.parametrize("name", pages())
@pytest.mark.parametrize(("scheme", "width"), [("light", 1366), ("dark", 400)])
def test_every_tab(new_lab, name, scheme, width):
    lab = new_lab(color_scheme=scheme, viewport={"width": width, "height": 768}).open(pages()[name].path)
    first, *others = (panel.title for panel in panels(name).values())
    found = {first: faults(lab)} | {title: faults(lab.go(title)) for title in others}
    assert {tab: listed for tab, listed in found.items() if listed} == {}
