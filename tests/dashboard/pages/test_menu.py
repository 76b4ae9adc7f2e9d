import re
from pathlib import Path

import dashboard.pages
from dashboard.pages import MENU, MOVED


def test_the_menu_lists_every_module_that_defines_a_tab():
    folder = Path(dashboard.pages.__file__).parent
    tabs = [file for file in folder.glob("*/*.py") if re.search(r"^PANEL\b", file.read_text("utf-8"), re.MULTILINE)]
    listed = [module for modules in MENU.values() for module in modules.values()]
    assert sorted(listed) == sorted(f"{file.parent.name}.{file.stem}" for file in tabs)


def test_the_menu_stays_short():
    counts = [len(tabs) for tabs in MENU.values()]
    assert max(counts) <= 6
    assert sum(counts) <= 40


def test_no_former_address_hides_a_tab():
    assert not MOVED.keys() & {f"{page}/{tab}" for page, tabs in MENU.items() for tab in tabs}
