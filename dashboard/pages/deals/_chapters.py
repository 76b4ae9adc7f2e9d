"""Which tabs go into the report and the workbook."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from dashboard.elements import Binding, Context, View
from dashboard.elements.page import Step, Work
from dashboard.export.contents import Chapter, Contents
from dashboard.pages import MOVED, Location, located, pages, panels
from dashboard.pages.method.limits import LIMITS
from engine.core import progress
from engine.core.errors import InputError
from engine.scenario import Scenario, Shock

_COVER = "overview/glance"
_NOT_RESULTS = (
    "overview/",
    "deals/",
    "method/formulas",
    "method/limits",
    "method/published",
    "collateral/assets",
    "collateral/upload",
)


def offered_chapters() -> dict[str, str]:
    """The title of each tab, by `page/tab`."""
    titles = {
        f"{name}/{tab}": f"{page.title}: {panel.title}"
        for name, page in pages().items()
        for tab, panel in panels(name).items()
    }
    return {key: title for key, title in titles.items() if not key.startswith(_NOT_RESULTS)}


def is_chapter(key: str) -> bool:
    """Whether a report takes this `page/tab`, under its present name or a former one."""
    return key in MOVED or key in offered_chapters()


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
    for location in _locations([*chosen_chapters(context).value, _COVER]):
        total.update(location.panel.work_for(context))
    return total


def _locations(chapters: Sequence[str]) -> list[Location]:
    """Two former tabs that are now one view make one chapter."""
    found = [location for key in chapters if (location := located(key))]
    return [location for index, location in enumerate(found) if location not in found[:index]]


def contents(context: Context, chapters: Sequence[str]) -> Contents:
    """Draws the report's tabs, each as it stands on its page, with the same options."""

    def draw(location: Location) -> Chapter:
        try:
            view = location.panel.view(context.with_options(location.options))
        except InputError as error:
            view = View(f"This part doesn't apply to the deal. {error}")
        return Chapter(f"{pages()[location.page].title}: {location.panel.title}", view)

    limits = [f"{title}. {text}" for title, text in LIMITS.items()]
    *drawn, (_, glance) = progress.each(draw, _locations([*chapters, _COVER]))
    cover = View("", [replace(chart, span=12) for chart in glance.blocks[:1]], stats=glance.stats)
    return Contents(context.scenario, cover, drawn, limits)
