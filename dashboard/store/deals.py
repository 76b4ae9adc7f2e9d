"""The deals that a browser may pick from."""

from dataclasses import dataclass

from engine.errors import InputError
from engine.scenario import Scenario, preset
from engine.scenario.presets import PRESET_TITLES

CURRENT = "current"


@dataclass(frozen=True)
class Deals:
    """`owner` is the secret in the browser's cookie. A reference is text such as `preset:clo`."""

    owner: str = ""

    def choices(self) -> dict[str, str]:
        return {f"preset:{key}": title for key, title in PRESET_TITLES.items()}

    def find(self, reference: str) -> Scenario:
        kind, _, key = reference.partition(":")
        if kind == "preset":
            return preset(key)
        raise InputError("That deal is no longer there.")
