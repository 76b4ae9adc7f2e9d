"""Which tabs go into the report and the workbook."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from dashboard.elements import Binding, Chart, Context, Table, View
from dashboard.elements.page import Step, Work
from dashboard.elements.shared import LOSSES_ONLY
from dashboard.export.contents import Chapter, Contents
from dashboard.pages import MOVED, Location, located, pages, panels
from dashboard.pages.method._limits import LIMITS
from dashboard.pages.stress._named import named_results, named_table, with_macro_listed
from engine.core import progress
from engine.core.errors import InputError
from engine.scenario import Scenario, Shock
from engine.scenario.quality import QualityLimits

_COVER = "overview/glance"
_NOT_RESULTS = (
    "overview/",
    "deals/",
    "method/formulas",
    "method/published",
    "collateral/assets",
    "collateral/upload",
)
_PARTS = {
    "collateral/drivers": "Drivers of the pool's tail",
    "tranching/distribution": "Loss distribution",
    "tranching/targets": "Structure by target rating",
    "compare/cycle": "Through the cycle",
    "portfolio/underlying": "Contributions by name",
    "pricing/spreads": "Prices and par spreads",
    "stress/yearly": "Year by year",
    "stress/fit": "Fit to history",
    "stress/collateral": "The collateral's ratings",
    "stress/macro": "Macro scenario",
    "stress/sensitivities": "Sensitivities",
    "pricing/premiums": "Risk premiums",
    "pricing/transfer": "Risk transfer",
    "tranching/distress": "Overlap by the pool's PD",
    "diversification/regions": "Overlap across regions",
    "diversification/two_deals": "Overlap with another deal",
}
"""What a tab shows only after a choice, by its former address. A report can hold these beside the tab as it opens."""


def offered_chapters() -> dict[str, str]:
    """The title of each tab and of its other parts, by `page/tab`."""
    titles: dict[str, str] = {}
    for name, page in pages().items():
        for tab, panel in panels(name).items():
            parts = {f"{name}/{tab}": panel.title} | _parts_of(name, tab)
            titles |= {key: f"{page.title}: {title}" for key, title in parts.items()}
    return {key: title for key, title in titles.items() if not key.startswith(_NOT_RESULTS)}


def _parts_of(page: str, tab: str) -> dict[str, str]:
    return {key: _PARTS[key] for key, moved in MOVED.items() if key in _PARTS and moved[:2] == (page, tab)}


def is_chapter(key: str) -> bool:
    """Whether a report takes this `page/tab`, under its present name or a former one."""
    return _present_name(key) in offered_chapters()


def _present_name(key: str) -> str:
    moved = MOVED.get(key)
    return f"{moved.page}/{moved.tab}" if moved and key not in _PARTS else key


def usual_chapters(scenario: Scenario) -> list[str]:
    """A committee's selection. Some tabs have something to say only about some deals."""
    has_terms = any(a.maturity is not None or a.coupon is not None or a.margin for a in scenario.pool.assets)
    wanted = {
        **{f"cashflows/{tab}": scenario.has_cash_flow_terms for tab in ("risk", "break_even", "payments", "coverage")},
        "tranching/profiles": True,
        "collateral/makeup": True,
        "collateral/quality": has_terms or scenario.quality != QualityLimits(),
        "collateral/holdings": bool(scenario.pool.holdings),
        "stress/outlook": True,
        "stress/downgrades": scenario.model == "cycle" and scenario.horizon > 1,
        "stress/shock": scenario.shock != Shock(),
        "stress/scenarios": True,
        "stress/macro": bool(scenario.cycle.macro),
        "pricing/prices": True,
        "diversification/concentration": True,
        "portfolio/tail": not scenario.portfolio.is_empty,
    }
    return [key for key, is_wanted in wanted.items() if is_wanted]


def chosen_chapters(context: Context) -> Binding:
    """The report's tabs: the browser's own selection if it has made one, or else the usual ones."""
    usual = usual_chapters(context.scenario)
    binding = context.option("_report.chapters", usual)
    if binding.value != usual:  # Listing every tab imports them all, which most requests needn't wait for.
        present = dict.fromkeys(_present_name(str(key)) for key in binding.value)
        binding = binding._replace(value=[key for key in present if key in offered_chapters()])
    return binding._replace(value=binding.value or usual)


def work_of_chapters(context: Context) -> Work:
    total: Counter[Step] = Counter({"cycle": len(context.scenario.stresses)} if context.scenario.stresses else {})
    for _, location in _locations([*chosen_chapters(context).value, _COVER]):
        total.update(location.panel.work_for(context.with_options(location.options)))
    return total


def _locations(chapters: Sequence[str]) -> list[tuple[str, Location]]:
    """Each with its title. Two former tabs that are now one view make one chapter."""
    found = []
    for key in chapters:
        if location := located(key):
            page, tab, options = location
            parts = _parts_of(page, tab)
            as_it_opens = {name: None for part in parts for name in MOVED[part].options}
            title = f"{pages()[page].title}: {parts.get(key, location.panel.title)}"
            found.append((title, Location(page, tab, {**as_it_opens, **options} if key in parts else as_it_opens)))
    return [chapter for index, chapter in enumerate(found) if chapter not in found[:index]]


def contents(context: Context, chapters: Sequence[str]) -> Contents:
    """Draws the report's tabs, each as it stands on its page, with the same options."""

    def draw(chapter: tuple[str, Location]) -> Chapter:
        title, location = chapter
        try:
            view = location.panel.view(context.with_options(location.options))
        except InputError as error:
            view = View(f"This part doesn't apply to the deal. {error}")
        return Chapter(title, replace(view, blocks=[block for block in view.blocks if block is not LOSSES_ONLY]))

    limits = [f"{title}. {text}" for title, text in LIMITS.items()]
    *drawn, (_, glance) = progress.each(draw, _locations([*chapters, _COVER]))
    notes = [block for block in glance.blocks if isinstance(block, Table)]
    charts = [replace(block, span=12) for block in glance.blocks[:1] if isinstance(block, Chart)]
    cover = View("", [*notes, *_scenarios(context), *charts], stats=glance.stats, warning=glance.warning)
    return Contents(context.scenario, cover, drawn, limits)


def _scenarios(context: Context) -> list[Table]:
    """The table of named scenarios that the report opens with, if the deal keeps any or is under a macro one."""
    context = context.with_scenario(with_macro_listed(context.scenario))
    if not (context.scenario.stresses and context.scenario.tranches):
        return []
    table = named_table(context, named_results(context))
    return [replace(table, caption=f"Losses only. {table.caption}") if context.scenario.has_cash_flow_terms else table]
