"""A deal and everything asked of it: format 1 of the scenario file."""

import json
from collections import Counter
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from engine.core.errors import InputError
from engine.core.limits import MAX_FILE_BYTES, MAX_HORIZON, MAX_TRANCHES
from engine.core.schema import Number, Schema, Text, Whole
from engine.ratings.scales import Measure, Scale, ScaleChoice
from engine.scenario.cashflows import CashFlows
from engine.scenario.cycle import Cycle, Simulation
from engine.scenario.diversification import Diversification
from engine.scenario.migration import Migration
from engine.scenario.pool import NO_SECTOR, Asset, Deal, Pool, check_not_within
from engine.scenario.portfolio import Portfolio
from engine.scenario.quality import QualityLimits
from engine.scenario.shock import Shock
from engine.scenario.stresses import MAX_STRESSES, NamedStress
from engine.scenario.structuring import Pricing, Targets
from engine.scenario.tranche import Tranche

FORMAT = 1

Model = Literal["single_period", "cycle"]


class Scenario(Schema):
    """Rates, probabilities and attachment points are fractions; `horizon` is in whole years.

    Tranches are rated on `rating_scale` by `rating_measure`. `confidence` is the level of VaR, ES and marginal VaR.
    """

    format: Whole = FORMAT
    name: Text = "Untitled deal"
    horizon: Annotated[Whole, Field(ge=1, le=MAX_HORIZON)] = 5
    pool: Pool
    tranches: Annotated[tuple[Tranche, ...], Field(max_length=MAX_TRANCHES)] = ()
    model: Model = "single_period"
    """Of the pool's defaults. Every analysis that can follows it, and the others say which they used."""
    confidence: Annotated[Number, Field(ge=0.5, le=0.999999)] = 0.999
    rating_scale: Scale = ScaleChoice()
    rating_measure: Measure = "expected_loss"
    shock: Shock = Shock()
    cashflows: CashFlows = CashFlows()
    quality: QualityLimits = QualityLimits()
    cycle: Cycle = Cycle()
    migration: Migration = Migration()
    stresses: Annotated[tuple[NamedStress, ...], Field(max_length=MAX_STRESSES)] = ()
    simulation: Simulation = Simulation()
    targets: Targets = Targets()
    pricing: Pricing = Pricing()
    diversification: Diversification = Diversification()
    portfolio: Portfolio = Portfolio()
    notes: Annotated[tuple[Annotated[str, Field(strict=True, max_length=2000)], ...], Field(max_length=200)] = ()
    """Where the pool came from and what was assumed in reading it."""

    @field_validator("format")
    @classmethod
    def _known_format(cls, number: int) -> int:
        if number != FORMAT:
            raise ValueError(f"this version of TrancheLab reads format {FORMAT}, not {number}.")
        return number

    @field_validator("stresses")
    @classmethod
    def _named_apart(cls, stresses: tuple[NamedStress, ...]) -> tuple[NamedStress, ...]:
        for name, count in Counter(stress.name for stress in stresses).items():
            if count > 1:
                raise ValueError(f"{count} are named “{name}”.")
        return stresses

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        check_not_within(self.name, self.pool)
        if self.pool.years_covered < self.horizon:
            _check_hazards(self.pool.assets, self.pool.deals, self.horizon, "pool", "assets")
        _check_hazards(self.portfolio.bonds, self.portfolio.deals, self.horizon, "portfolio", "bonds")
        if len(self.cycle.path) > self.horizon:
            raise ValueError(f"cycle.path pins {len(self.cycle.path)} years, but the horizon is {self.horizon}.")
        if (self.cashflows.call or 0) > self.horizon:
            raise ValueError(
                f"cashflows.call is after {self.cashflows.call:g} years, but the deal ends at {self.horizon}."
            )
        shocked = {sector for move in self.shock.by_sector for sector in move.sectors}
        if shocked and (unknown := shocked - _sectors(self.pool, self.portfolio)):
            raise ValueError(f"shock.by_sector names the sector “{min(unknown)}”, which is not in the pool.")
        named = {"defaults": self.shock.defaults, "by_name": [n for move in self.shock.by_name for n in move.names]}
        for key, names in named.items():
            if names and (unknown := set(names) - _names(self.pool, self.portfolio)):
                raise ValueError(f"shock.{key} names “{min(unknown)}”, which is not in the pool.")
        return self

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        """Read a scenario file's content. Bytes may be UTF-8, UTF-16 or UTF-32."""
        if len(text) > MAX_FILE_BYTES:
            raise InputError(f"The scenario is larger than the limit of {MAX_FILE_BYTES >> 20} MB.")
        try:
            data = json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text, object_pairs_hook=_unique_keys)
        except json.JSONDecodeError as error:
            place = f"line {error.lineno}, column {error.colno}"
            raise InputError(f"The scenario is not valid JSON at {place}: {error.msg.lower()}.") from None
        except UnicodeDecodeError:
            raise InputError("The scenario is not Unicode text. Save it as UTF-8.") from None
        except InputError:
            raise
        except (RecursionError, ValueError):
            raise InputError("The scenario is nested too deeply, or holds an overlong number.") from None
        if isinstance(data, dict) and "format" not in data:
            raise InputError(f'format is missing: a scenario file starts with {{"format": {FORMAT}, ...')
        if isinstance(data, dict) and isinstance(data["format"], int) and data["format"] > FORMAT:
            # Said before any unknown key, which a later format is bound to have.
            raise InputError(f"format {data['format']} needs a later TrancheLab; this one reads format {FORMAT}.")
        return cls.from_dict(data)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Self:
        try:
            with Path(path).open("rb") as file:
                return cls.from_json(file.read(MAX_FILE_BYTES + 1))
        except OSError as error:
            raise InputError(f"Can't read {path}: {error.strerror}.") from None

    def to_dict(self) -> dict[str, Any]:
        """The scenario file's data. Settings at their defaults are left out, so a format's defaults never change."""
        data = self.model_dump(mode="json", exclude_defaults=True)
        return {"format": self.format, "name": self.name, "horizon": self.horizon} | data

    def to_json(self) -> str:
        return json.dumps(self.to_dict(), ensure_ascii=False)

    def with_horizon(self, years: int) -> Self:
        """The same obligors over another horizon: a `pd` keeps its yearly hazard, and `hazards` repeat their last."""
        if not 1 <= years <= MAX_HORIZON:
            raise InputError(f"horizon must be 1 to {MAX_HORIZON} years, not {years}.")

        def restated(asset: Asset) -> Asset:
            if asset.pd is not None:
                return asset.model_copy(update={"pd": float(f"{1 - (1 - asset.pd) ** (years / self.horizon):.14g}")})
            if asset.hazards:
                return asset.replace(hazards=asset.hazards + asset.hazards[-1:] * (years - len(asset.hazards)))
            return asset

        return self.with_values(
            {
                "horizon": years,
                "pool": self.pool.with_each_asset(restated),
                "portfolio.bonds": [restated(bond) for bond in self.portfolio.bonds],
                "portfolio.deals": [d.replace(pool=d.pool.with_each_asset(restated)) for d in self.portfolio.deals],
                "cycle.path": self.cycle.path[:years],
                "cashflows.call": None if (self.cashflows.call or 0) > years else self.cashflows.call,
            }
        )

    def in_model(self, model: Model) -> Self:
        return self if model == self.model else self.replace(model=model)

    def through_the_cycle(self) -> Self:
        """The deal with nothing known of the economy, today or to come."""
        return self.without_foresight().with_values({"cycle.f0": None, "cycle.lgd.g0": None})

    @property
    def sees_ahead(self) -> bool:
        """Whether its own model follows pinned years or a macro scenario."""
        return self.model == "cycle" and self.cycle.has_foresight

    def unstressed(self) -> Self:
        return self.through_the_cycle().replace(shock=Shock())

    def without_foresight(self) -> Self:
        """The deal as it is known today: with its F₀, but no pinned years or macro scenario."""
        return self.with_values({"cycle.path": (), "cycle.macro": None}) if self.cycle.has_foresight else self

    @property
    def base_rate(self) -> tuple[float, ...]:
        """What floating assets and notes pay over, by period; the last runs on. A macro scenario may set it."""
        macro, terms = self.cycle.macro, self.cashflows
        return macro.short_rates(terms.frequency) if macro and macro.sets_base_rate else terms.base_rate

    @property
    def has_cash_flow_terms(self) -> bool:
        """Whether it says anything that only a waterfall reads. A spread alone may be the quote of a swap."""
        terms = self.cashflows
        return terms != CashFlows(frequency=terms.frequency, base_rate=terms.base_rate) or any(
            t.coupon is not None or t.deferrable or t.oc_trigger or t.ic_trigger or t.pari_passu for t in self.tranches
        )

    def with_pool(self, pool: Pool) -> Self:
        """The same deal on other collateral. Shocks to sectors and names that the new pool lacks are dropped."""
        return self.replace(pool=pool, shock=shock_within(self.shock, pool, self.portfolio))

    def with_portfolio(self, portfolio: Portfolio) -> Self:
        """The same deal beside another book. Shocks to sectors and names that only the old book had are dropped."""
        return self.replace(portfolio=portfolio, shock=shock_within(self.shock, self.pool, portfolio))


def shock_within(shock: Shock, pool: Pool, portfolio: Portfolio) -> Shock:
    """The shock without the sectors and names that both lack."""
    known = _sectors(pool, portfolio) if shock.by_sector else set()
    names = _names(pool, portfolio) if shock.by_name or shock.defaults else set()
    kept = ((move, [sector for sector in move.sectors if sector in known]) for move in shock.by_sector)
    named = ((move, [name for name in move.names if name in names]) for move in shock.by_name)
    return shock.replace(
        by_name=[move.replace(names=chosen) for move, chosen in named if chosen],
        by_sector=[move.replace(sectors=sectors) for move, sectors in kept if sectors],
        defaults=[name for name in shock.defaults if name in names],
    )


def _sectors(pool: Pool, portfolio: Portfolio) -> set[str]:
    return {*pool.sectors, *(asset.sector or NO_SECTOR for asset in portfolio.all_assets)}


def _names(pool: Pool, portfolio: Portfolio) -> set[str]:
    assets = (*pool.all_assets, *portfolio.all_assets)
    return {asset.name for asset in assets} | {asset.obligor for asset in assets if asset.obligor}


def _check_hazards(assets: Sequence[Asset], deals: Sequence[Deal], horizon: int, place: str, key: str) -> None:
    for row, asset in enumerate(assets):
        if asset.hazards and len(asset.hazards) < horizon:
            raise ValueError(f"{place}.{key}[{row}].hazards needs one value for each of the {horizon} years.")
    for row, deal in enumerate(deals):
        if deal.pool.years_covered < horizon:
            _check_hazards(deal.pool.assets, deal.pool.deals, horizon, f"{place}.deals[{row}].pool", "assets")


def _unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    data = dict(pairs)
    if len(data) < len(pairs):
        repeated, _ = Counter(key for key, _ in pairs).most_common(1)[0]
        raise InputError(f"The key “{repeated[:60]}” appears twice in one object.")
    return data
