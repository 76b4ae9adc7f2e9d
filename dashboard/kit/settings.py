"""A scenario's settings as a flat list, for exports and comparisons. Rows of assets and tranches are not settings."""

from collections.abc import Iterator
from typing import Any, NamedTuple

from dashboard.kit.units import COUNT, NUMBER, PERCENT, TIMES, Unit
from engine.scenario import Scenario
from engine.scenario.base import Part

_ROWS = {"pool.assets", "pool.holdings", "pool.deals", "portfolio.positions", "portfolio.bonds", "portfolio.deals"}
_NOT_SETTINGS = {"format", "name", "notes", "tranches", *_ROWS}
_MOST_VALUES_SHOWN = 12


class _Wording(NamedTuple):
    label: str
    unit: Unit = NUMBER
    blank: str = "Not set"


_MAIN = {
    "horizon": _Wording("Horizon in years", COUNT),
    "pool.omega": _Wording("Sector correlation ω"),
    "pool.copula.factor_df": _Wording("Degrees of freedom of the economy", blank="Gaussian"),
    "pool.copula.idiosyncratic_df": _Wording("Degrees of freedom of each name", blank="Gaussian"),
    "pool.rating_scale.name": _Wording("Rating scale of the names"),
    "confidence": _Wording("Confidence level", PERCENT),
    "rating_scale.name": _Wording("Rating scale of the tranches"),
    "rating_measure": _Wording("Tranches are rated by"),
    "cycle.alpha": _Wording("Cycle persistence α"),
    "cycle.f0": _Wording("Today's economy F₀", blank="Through the cycle"),
    "cycle.lgd.model": _Wording("LGD model in the cycle"),
    "pricing.rate": _Wording("Risk-free rate", PERCENT),
    "pricing.sharpe": _Wording("Market Sharpe ratio δ"),
}
_WORDING = _MAIN | {
    "shock.pd_multiplier": _Wording("Shock: PD multiplier", TIMES),
    "shock.lgd_add": _Wording("Shock: LGD add-on", PERCENT),
    "shock.rho_add": _Wording("Shock: correlation add-on"),
    "shock.downgrade": _Wording("Shock: notches down", COUNT),
    "shock.defaults": _Wording("Shock: names in default", blank="No names"),
    "cycle.path": _Wording("Pinned path of the economy", blank="Not pinned"),
    "simulation.paths": _Wording("Simulation paths", COUNT, "Automatic"),
    "targets.values": _Wording("Targets, senior first", PERCENT),
    "targets.measure": _Wording("Targets are for"),
    "pricing.coupon": _Wording("Running coupon beside an upfront", PERCENT),
    "pricing.convention": _Wording("Spread convention"),
    "pricing.capital.asset_class": _Wording("Basel: asset class", blank="Corporate, unless retail"),
    "pricing.capital.maturity": _Wording("Basel: tranche maturity in years", blank="The horizon"),
    "diversification.pd": _Wording("Bond-tranche ratio: PD", PERCENT),
}
_WORDS = {
    "moodys": "Moody's idealised",
    "sp": "S&P observed",
    "own": "Your own",
    "expected_loss": "Expected loss",
    "hit_probability": "Hitting probability",
    "fixed": "Fixed",
    "common": "Random, on the default factor",
    "separate": "Random, on its own factor",
    "textbook": "Textbook",
    "market": "Market",
    "corporate": "Corporate",
    "mortgage": "Residential mortgages",
    "revolving": "Revolving retail",
    "other_retail": "Other retail",
}


class Setting(NamedTuple):
    """`key` is its place in the scenario file. One with no name in plain words has that as its `label` too."""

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
    """By key, the main ones first."""
    found = [_setting(key, value) for key, value in _leaves(scenario, "")]
    return {setting.key: setting for setting in sorted(found, key=lambda setting: not setting.is_main)}


def notable_settings(scenario: Scenario) -> list[Setting]:
    """The main ones, and any other that is not at its default."""
    defaults = settings(Scenario(pool=scenario.pool))
    return [
        s for key, s in settings(scenario).items() if s.is_main or key.startswith("pool.") or s != defaults.get(key)
    ]


def _leaves(part: Part, prefix: str) -> Iterator[tuple[str, Any]]:
    for name in type(part).model_fields:
        key, value = prefix + name, getattr(part, name)
        if key in _NOT_SETTINGS or (name in ("grades", "by_sector") and not value):
            continue
        if isinstance(value, Part):
            yield from _leaves(value, f"{key}.")
        elif isinstance(value, tuple) and value and isinstance(value[0], Part):
            for index, item in enumerate(value):
                yield from _leaves(item, f"{key}[{index}].")
        else:
            yield key, value


def _setting(key: str, value: Any) -> Setting:
    wording = _WORDING.get(key, _Wording(key, COUNT if type(value) is int else NUMBER))
    if value is None or value == ():
        value = wording.blank
    elif isinstance(value, bool):
        value = "Yes" if value else "No"
    elif isinstance(value, str) and key in _WORDING:
        value = _WORDS.get(value, value)
    return Setting(key, wording.label, value if isinstance(value, tuple) else (value,), wording.unit)
