"""A scenario's settings as a flat list, for exports and comparisons. Rows of assets and tranches are not settings."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any, NamedTuple, cast

from dashboard.elements.labels import ASSET_CLASSES, LGD_MODELS, LOSS_MODELS, MODELS, RATING_MEASURES, TREATMENTS
from dashboard.elements.quality_words import QUALITY_TESTS
from dashboard.elements.stresses import describe_named
from dashboard.elements.units import COUNT, NUMBER, PERCENT, TIMES, UNGROUPED, Unit
from engine.core.schema import Schema
from engine.factors.histories import HISTORY_TITLES
from engine.ratings.transitions import GRADES
from engine.scenario import Scenario
from engine.scenario.macro import MACRO_TITLES
from engine.scenario.quality import LIMIT_KEYS

_ROWS = {"pool.assets", "pool.holdings", "pool.deals", "portfolio.positions", "portfolio.bonds", "portfolio.deals"}
_NOT_SETTINGS = {"format", "name", "notes", "tranches", *_ROWS}
_ONLY_WITH = {
    "grades": "grades",
    "by_sector": "by_sector",
    "by_name": "by_name",
    "stresses": "stresses",
    "rates": "rates",
    "first_year": "rates",
    "unemployment": "unemployment",
    "spread": "unemployment",
    "base_rate": "base_rate",
}
_MOST_VALUES_SHOWN = 12


class _Wording(NamedTuple):
    label: str
    unit: Unit = NUMBER
    blank: str = "Not set"


_MAIN = {
    "model": _Wording("Model"),
    "horizon": _Wording("Horizon in years", COUNT),
    "pool.omega": _Wording("Correlation between sectors ω"),
    "pool.copula.factor_df": _Wording("Degrees of freedom of the economy", blank="Gaussian"),
    "pool.copula.idiosyncratic_df": _Wording("Degrees of freedom of each name", blank="Gaussian"),
    "pool.as_of": _Wording("As-of date", blank="None"),
    "pool.rating_scale.name": _Wording("Rating scale of the names"),
    "confidence": _Wording("Confidence level", PERCENT),
    "rating_scale.name": _Wording("Rating scale of the tranches"),
    "rating_measure": _Wording("Tranches are rated by"),
    "cycle.alpha": _Wording("Cycle persistence α"),
    "cycle.f0": _Wording("Today's economy", blank="Through the cycle"),
    "cycle.lgd.model": _Wording("LGD model in the cycle"),
    "pricing.rate": _Wording("Risk-free rate", PERCENT),
    "pricing.sharpe": _Wording("Market Sharpe ratio δ"),
}

# Any other setting is labelled “Section: name”. What these tables lack is spelt out from its key.
_SECTIONS = {
    "pool.rating_scale.grades": "Names' own scale, grade",
    "rating_scale.grades": "Tranches' own scale, grade",
    "shock.by_sector": "Sector shock",
    "shock.by_name": "Shock to names",
    "stresses": "Scenario",
    "cycle.lgd": "Random LGD",
    "cycle.reverse": "Reverse stress",
    "cycle.history": "Default history",
    "pricing.circular": "Offering circular",
    "pricing.capital": "Basel",
    "pricing.experiments": "Experiments",
    "diversification": "Bond-tranche ratio",
    "diversification.study": "Parameter study",
    "portfolio": "Investor's book",
}
_FROM_POOL = "From the pool"
_NAMES = {
    "pd": _Wording("PD", PERCENT),
    "lgd": _Wording("LGD", PERCENT, _FROM_POOL),
    "omega": _Wording("correlation between sectors ω", blank="The first deal's"),
    "pd_multiplier": _Wording("PD multiplier", TIMES),
    "lgd_add": _Wording("LGD add-on", PERCENT),
    "rho_add": _Wording("correlation add-on"),
    "downgrade": _Wording("notches down", COUNT),
    "defaults": _Wording("names in default", blank="No names"),
    "sigma": _Wording("volatility σ, in log-odds"),
    "weight": _Wording("share of the variance due to the factor", PERCENT),
    "alpha": _Wording("persistence of its factor"),
    "correlation": _Wording("correlation of the factors"),
    "g0": _Wording("start of its own factor", blank="As today's economy"),
    "target": _Wording("target", PERCENT),
    "first_year": _Wording("first year", UNGROUPED),
    "rates": _Wording("yearly default rates", PERCENT),
    "seed": _Wording("seed", UNGROUPED),
    "wadp": _Wording("weighted PD", PERCENT, _FROM_POOL),
    "diversity_score": _Wording("diversity score", blank=_FROM_POOL),
    "k_sa": _Wording("pool's standardised capital", PERCENT, _FROM_POOL),
    "k_irb": _Wording("pool's IRB capital", PERCENT, _FROM_POOL),
    "delinquent": _Wording("delinquent share", PERCENT, _FROM_POOL),
    "retail": _Wording("retail pool"),
    "below_super_senior": _Wording("slice below the super senior", PERCENT),
    "df": _Wording("degrees of freedom of the double t"),
    "bond_rho": _Wording("correlation of bonds"),
    "tranche_rho": _Wording("correlation of tranches"),
    "bond_lgd": _Wording("LGD of bonds", PERCENT),
    "tranche_lgd": _Wording("LGD of tranches", PERCENT),
}
_CASH_FLOWS = {
    "frequency": _Wording("payments a year", COUNT),
    "base_rate": _Wording("base rate", PERCENT),
    "cpr": _Wording("prepayments a year (CPR)", PERCENT),
    "cdr": _Wording("defaults a year (CDR)", PERCENT, "Each asset's own"),
    "recovery": _Wording("recovery", PERCENT, "Each asset's own"),
    "recovery_lag": _Wording("recovery lag in years"),
    "senior_fee": _Wording("senior fee a year", PERCENT),
    "junior_fee": _Wording("junior fee a year", PERCENT),
    "incentive_fee": _Wording("incentive fee", PERCENT),
    "hurdle": _Wording("hurdle yield of the incentive fee", PERCENT),
    "reinvest_until": _Wording("years of reinvestment"),
    "reinvest_maturity": _Wording("maturity of reinvested par in years"),
    "reinvest_price": _Wording("price of reinvested par", PERCENT),
    "diversion_trigger": _Wording("interest diversion trigger", PERCENT, "No test"),
    "diversion_share": _Wording("most interest diverted", PERCENT),
    "ccc_share": _Wording("CCC share of the pool", PERCENT),
    "ccc_limit": _Wording("CCC limit", PERCENT),
    "ccc_price": _Wording("price of CCC par above the limit", PERCENT),
    "reserve": _Wording("reserve, of the starting pool", PERCENT),
    "acceleration_trigger": _Wording("acceleration trigger", PERCENT, "No test"),
    "pro_rata_until_loss": _Wording("pro rata up to a loss of", PERCENT, "Always in sequence"),
    "call": _Wording("call after, in years", blank="No call"),
    "sale_price": _Wording("sale price at the end", PERCENT),
}
_WORDING = _MAIN | {
    **{f"cashflows.{key}": own._replace(label=f"Cash flows: {own.label}") for key, own in _CASH_FLOWS.items()},
    "quality.usual_limits": _Wording("Quality tests: usual CLO limits", blank="If the pool looks like a CLO's"),
    **{
        f"quality.{key}": _Wording(f"Quality tests: {QUALITY_TESTS[name].limit}", QUALITY_TESTS[name].unit)
        for name, key in LIMIT_KEYS.items()
    },
    "cycle.path": _Wording("Economy fixed in the first years", blank="Not fixed"),
    "cycle.normalised": _Wording("Cycle: normalised factor"),
    "cycle.history.name": _Wording("Default history to fit"),
    "simulation.precision": _Wording("Simulation precision"),
    "migration.matrix": _Wording("Rating moves: one-year matrix", PERCENT, "S&P's"),
    **{f"migration.matrix[{i}]": _Wording(f"Rating moves: from {grade}", PERCENT) for i, grade in enumerate(GRADES)},
    "migration.rho": _Wording("Rating moves: correlation ρ", blank="Each name's own"),
    "migration.haircut": _Wording("Rating moves: each path's CCC share sets the haircut"),
    "cycle.macro": _Wording("Macro scenario", blank="None"),
    "cycle.macro.name": _Wording("Macro scenario in force"),
    "cycle.macro.unemployment": _Wording("Macro scenario: unemployment by quarter", PERCENT),
    "cycle.macro.spread": _Wording("Macro scenario: BBB spread by quarter", PERCENT),
    "cycle.macro.base_rate": _Wording("Macro scenario: short rate by quarter", PERCENT),
    "cycle.macro.sets_base_rate": _Wording("Macro scenario: sets the base rate"),
    "simulation.paths": _Wording("Simulation paths", COUNT, "Automatic"),
    "targets.values": _Wording("Targets, senior first", PERCENT),
    "targets.measure": _Wording("Targets are for"),
    "pricing.coupon": _Wording("Running coupon beside an upfront", PERCENT),
    "pricing.bbb_spread": _Wording("BBB spread over government bonds", PERCENT),
    "pricing.convention": _Wording("Spread convention"),
    "pricing.capital.asset_class": _Wording("Basel: asset class", blank="Corporate, unless retail"),
    "pricing.capital.maturity": _Wording("Basel: tranche maturity in years", blank="The horizon"),
    "pricing.within_sector": _Wording("Diversity score: default correlation within a sector"),
    "pricing.across_sectors": _Wording("Diversity score: default correlation across sectors"),
    "pricing.synthetic_senior": _Wording("Senior slice sold in a synthetic deal", PERCENT),
    "diversification.shared_share": _Wording("Overlap: names in common", PERCENT),
    "diversification.regions": _Wording("Regions: number", COUNT),
    "diversification.regional_omega": _Wording("Regions: correlation between them"),
}
_WORDS = {
    **HISTORY_TITLES,
    **MACRO_TITLES,
    **RATING_MEASURES,
    **LGD_MODELS,
    **LOSS_MODELS,
    **TREATMENTS,
    **ASSET_CLASSES,
    **MODELS,
    "moodys": "Moody's idealised",
    "sp": "S&P observed",
    "own": "Your own",
    "f0": "Today's economy",
    "held_factor": "Economy held in every year",
}


class Setting(NamedTuple):
    """One setting of a scenario, with its label. `key` is its place in the scenario file."""

    key: str
    label: str
    values: tuple[str | float, ...]
    unit: Unit

    @property
    def is_main(self) -> bool:
        return self.key in _MAIN

    @property
    def text(self) -> str:
        shown = [v if isinstance(v, str) else self.unit.entry(v) for v in self.values[:_MOST_VALUES_SHOWN]]
        more = len(self.values) - len(shown)
        return ", ".join(shown) + (f" and {more:,} more" if more else "")


def settings(scenario: Scenario) -> dict[str, Setting]:
    """A scenario's settings by key, the main ones first."""
    found = [_setting(key, value) for key, value in _leaves(scenario, "")]
    return {setting.key: setting for setting in sorted(found, key=lambda setting: not setting.is_main)}


def notable_settings(scenario: Scenario) -> list[Setting]:
    """The main settings, and any other that is not at its default."""
    defaults = settings(Scenario(pool=scenario.pool))
    return [
        s for key, s in settings(scenario).items() if s.is_main or key.startswith("pool.") or s != defaults.get(key)
    ]


def _leaves(section: Schema, prefix: str) -> Iterator[tuple[str, Any]]:
    for name in type(section).model_fields:
        key, value = prefix + name, getattr(section, name)
        if key in _NOT_SETTINGS or not getattr(section, _ONLY_WITH.get(name, ""), True):
            continue
        if isinstance(value, Schema):
            yield from _leaves(value, f"{key}.")
        elif key == "stresses":
            for index, named in enumerate(value):
                yield f"{key}[{index}].name", (named.name,)
                yield f"{key}[{index}].assumes", (describe_named(cast("Scenario", section), named),)
        elif key == "migration.matrix" and value:
            yield from ((f"{key}[{index}]", row) for index, row in enumerate(value))
        elif isinstance(value, tuple) and value and isinstance(value[0], Schema):
            for index, item in enumerate(value):
                yield from _leaves(item, f"{key}[{index}].")
        else:
            yield key, value


def _setting(key: str, value: Any) -> Setting:
    wording = _WORDING.get(key) or _by_rule(key)
    if value is None or value == ():
        value = wording.blank
    elif isinstance(value, bool):
        value = "Yes" if value else "No"
    elif isinstance(value, date):
        value = value.isoformat()
    elif isinstance(value, str):  # A choice or a rating. Users' own text is always in a list.
        value = _WORDS.get(value) or _capitalised(_named(value).label)
    return Setting(key, wording.label, value if isinstance(value, tuple) else (value,), wording.unit)


def _by_rule(key: str) -> _Wording:
    """`shock.by_sector[0].lgd_add` is “Sector shock 1: LGD add-on”."""
    path, _, name = key.rpartition(".")
    plain_path = re.sub(r"\[\d+\]", "", path)
    section = _SECTIONS.get(plain_path) or ", ".join(_named(step).label for step in plain_path.split("."))
    numbers = "".join(f" {int(index) + 1}" for index in re.findall(r"\[(\d+)\]", path))
    wording = _named(name)
    return wording._replace(label=_capitalised(f"{section}{numbers}: {wording.label}" if path else wording.label))


def _named(name: str) -> _Wording:
    return _NAMES.get(name) or _Wording(name.replace("_", " "))


def _capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]
