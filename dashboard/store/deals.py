"""The deals that a browser may pick from."""

from contextlib import suppress
from dataclasses import dataclass, field

from dashboard.store.database import load_scenario
from dashboard.store.drafts import load_draft
from dashboard.store.library import Library
from dashboard.store.links import linked_deal
from dashboard.store.references import DRAFT, LINKED, PRESET, SAVED
from engine.core.errors import InputError
from engine.scenario import Scenario, preset
from engine.scenario.presets import PRESET_TITLES

CURRENT = "current"


@dataclass(frozen=True)
class Deals:
    """`owner` is the secret in the browser's cookie. `mentioned` are the references in its view's options."""

    owner: str = field(default="", repr=False)
    mentioned: tuple[str, ...] = ()

    @property
    def library(self) -> Library:
        return Library(self.owner)

    def choices(self) -> dict[str, str]:
        """Presets come first, so that a picker's default is the same in every browser."""
        titles = {PRESET + key: title for key, title in PRESET_TITLES.items()}
        with suppress(InputError):  # The list of saved deals explains the fault, and all else still works.
            titles |= {SAVED + deal.id: f"{deal.name} (saved)" for deal in self.library.deals()}
            for reference in self.mentioned:
                if reference.startswith(LINKED) and (linked := linked_deal(reference)):
                    titles[reference] = f"{linked.name} (from a link)"
        return titles

    def find(self, reference: str) -> Scenario:
        if reference.startswith(PRESET):
            deal = preset(reference.removeprefix(PRESET))
            return deal.in_model("cycle") if deal.cycle.economy_is_set else deal  # Only the cycle sees its start.
        if reference.startswith(SAVED):
            return self.library.deal(reference.removeprefix(SAVED)).scenario()
        if reference.startswith(LINKED) and (linked := linked_deal(reference)):
            return load_scenario(linked.digest)
        if reference.startswith(DRAFT) and (draft := load_draft(reference.removeprefix(DRAFT))):
            return draft
        raise InputError("That deal is no longer there.")
