"""Which tabs go into the report and the workbook."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from dashboard.elements import Binding, Context, View
from dashboard.elements.page import Step, Work
from dashboard.export.contents import Chapter, Contents
from dashboard.pages import pages, panels
from dashboard.pages.method.limits import LIMITS
from engine.core import progress
from engine.core.errors import InputError
from engine.scenario import Scenario, Shock

_COVER = "overview/glance"
_NOT_RESULTS = ("overview/", "deals/", "method/", "collateral/assets", "collateral/upload")


def offered_chapters() -> dict[str, str]:
    """The title of each tab, by `page/tab`."""
    titles = {
        f"{name}/{tab}": f"{page.title}: {panel.title}"
        for name, page in pages().items()
        for tab, panel in panels(name).items()
    }
    return {key: title for key, title in titles.items() if not key.startswith(_NOT_RESULTS)}


def usual_chapters(scenario: Scenario) -> list[str]:
    """A committee's selection. Some tabs have something to say only about some deals."""
    wanted = {
        "tranching/profiles": True,
        "collateral/makeup": True,
        "collateral/holdings": bool(scenario.pool.holdings),
        "stress/outlook": True,
        "stress/shock": scenario.shock != Shock(),
        "stress/replays": True,
        "pricing/prices": True,
        "pricing/spreads": any(tranche.is_quoted for tranche in scenario.tranches),
        "diversification/concentration": True,
        "portfolio/tail": not scenario.portfolio.is_empty,
    }
    return [key for key, is_wanted in wanted.items() if is_wanted]


def chosen_chapters(context: Context) -> Binding:
    """The report's tabs: the browser's own selection if it has made one, or else the usual ones."""
    usual = usual_chapters(context.scenario)
    binding = context.option("_report.chapters", usual)
    if binding.value != usual:  # Listing every tab imports them all, which most requests needn't wait for.
        binding = context.option(binding.key, usual, among=offered_chapters())
    return binding._replace(value=binding.value or usual)


def work_of_chapters(context: Context) -> Work:
    total: Counter[Step] = Counter()
    for key in [*chosen_chapters(context).value, _COVER]:
        page, tab = key.split("/")
        total.update(panels(page)[tab].work_for(context))
    return total


def contents(context: Context, chapters: Sequence[str]) -> Contents:
    """Draws the report's tabs, each as it stands on its page, with the same options."""

    def draw(key: str) -> Chapter:
        page, tab = key.split("/")
        panel = panels(page)[tab]
        try:
            view = panel.view(context)
        except InputError as error:
            view = View(f"This part doesn't apply to the deal. {error}")
        return Chapter(f"{pages()[page].title}: {panel.title}", view)

    limits = [f"{title}. {text}" for title, text in LIMITS.items()]
    *drawn, (_, glance) = progress.each(draw, [*chapters, _COVER])
    cover = View("", [replace(chart, span=12) for chart in glance.blocks[:1]], stats=glance.stats)
    return Contents(context.scenario, cover, drawn, limits)
