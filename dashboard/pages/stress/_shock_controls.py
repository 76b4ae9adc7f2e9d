"""The shock as an editable list of lines: what, how much, and on whom."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from dashboard.elements import (
    Binding,
    Button,
    Choice,
    Context,
    Control,
    MultiChoice,
    Number,
    Row,
    Text,
)
from dashboard.elements.shock_kinds import SHOCK_KINDS
from dashboard.elements.shock_words import ShockLine, What, shock_lines, shock_of
from engine.core.errors import InputError
from engine.scenario import Pool

_MOST_NAMES_LISTED = 3000
_MOST_LINES = 50
_AS_TYPED = "_shock.lines"
_POOL, _SECTOR, _NAME = "pool", "sector:", "name:"


class _Entry(NamedTuple):
    """A line as it stands on the page. Until it falls on someone it is no part of the shock."""

    what: What = "downgrade"
    amount: float = SHOCK_KINDS["downgrade"].usual
    whom: Sequence[str] = ()

    @classmethod
    def of(cls, line: ShockLine) -> "_Entry":
        whom = [*(_SECTOR + sector for sector in line.sectors), *(_NAME + name for name in line.names)]
        return cls(line.what, line.amount, whom or [_POOL])

    @property
    def line(self) -> ShockLine:
        return ShockLine(self.what, self.amount, self._chosen(_SECTOR), self._chosen(_NAME))

    def _chosen(self, prefix: str) -> tuple[str, ...]:
        return tuple(each.removeprefix(prefix) for each in self.whom if each.startswith(prefix))


def shock_editor(context: Context) -> Sequence[Control]:
    entries, names = _entries(context), _names(context.scenario.pool)
    rows = [_row(context, entries, index, names) for index in range(len(entries))]
    add = Button(
        "Add a line", "shock.add", lambda: _with(context, [*entries, _Entry()]), disabled=len(entries) >= _MOST_LINES
    )
    return [*rows[:-1], Row([*rows[-1].controls, add])]


def _entries(context: Context) -> list[_Entry]:
    """A shock keeps no order and no unfinished line. The page does, for as long as its lines make the deal's shock."""
    shock = context.scenario.shock
    with suppress(TypeError, ValueError, AttributeError):
        typed = [_Entry(*entry) for entry in context.option(_AS_TYPED, []).value]
        is_sound = all(entry.what in SHOCK_KINDS and isinstance(entry.amount, int | float) for entry in typed)
        if typed and is_sound and shock_of(entry.line for entry in typed if entry.whom) == shock:
            return typed
    return [_Entry.of(line) for line in shock_lines(shock)] or [_Entry()]


def _with(context: Context, entries: Sequence[_Entry]) -> Context:
    shocked = context.with_values({"shock": shock_of(entry.line for entry in entries if entry.whom)})
    return shocked.with_options({_AS_TYPED: [[e.what, e.amount, list(e.whom)] for e in entries] or None})


def _row(context: Context, entries: Sequence[_Entry], index: int, names: Mapping[str, str] | None) -> Row:
    entry, key, number = entries[index], f"shock.line.{index}", f"({index + 1})"
    kind, is_default = SHOCK_KINDS[entry.what], entry.what == "default"

    def replaced(*new: _Entry) -> Context:
        return _with(context, [*entries[:index], *new, *entries[index + 1 :]])

    def changed(**changes: Any) -> Context:
        return replaced(entry._replace(**changes))

    def set_what(what: What) -> Context:
        whom = entry.whom if what != "default" or entry.line.names else ()
        return changed(what=what, amount=SHOCK_KINDS[what].usual, whom=whom)

    def set_whom(whom: list[str]) -> Context:
        if _POOL in whom and len(whom) > 1:  # Whichever was chosen last takes the other's place.
            whom = [each for each in whom if each != _POOL] if _POOL in entry.whom else [_POOL]
        return changed(whom=whom)

    def set_names(text: str) -> Context:
        typed = [_NAME + name.strip() for name in text.split(";") if name.strip()]
        if typed and entry.line.sectors:
            raise InputError("A line falls on sectors or on names. Add another line for the names.")
        return changed(whom=typed) if typed or entry.line.names else context

    controls: list[Control] = [
        Choice(
            f"What {number}", Binding(f"{key}.what", entry.what, set_what), {w: k.title for w, k in SHOCK_KINDS.items()}
        ),
        Number(
            f"How much {number}",
            Binding(f"{key}.amount", None if is_default else entry.amount, lambda amount: changed(amount=amount)),
            kind.unit,
            *kind.limits,
            slider=kind.slider,
            help=kind.help,
            disabled=is_default,
        ),
        MultiChoice(
            f"On whom {number}",
            Binding(f"{key}.whom", entry.whom, set_whom),
            _offered(context.scenario.pool, entry, names or {}),
            placeholder="Choose…",
            help="The whole pool, sectors or names. Until then the line does nothing. Lines that overlap add up.",
        ),
    ]
    if names is None:
        typed = Binding(f"{key}.names", "; ".join(entry.line.names), set_names)
        controls.append(Text(f"Or type names {number}", typed, placeholder="Parted by ;"))
    return Row([*controls, Button(f"Remove line {index + 1}", f"{key}.remove", replaced)])


def _offered(pool: Pool, entry: _Entry, names: Mapping[str, str]) -> dict[str, str]:
    """A line has sectors or names and not both, or a name in one of its sectors would be struck twice."""
    line, offered = entry.line, {} if entry.what == "default" else {_POOL: "The whole pool"}
    if offered and not line.names:
        sectors = (*pool.sectors, *line.sectors) if len(pool.sectors) > 1 else line.sectors
        offered |= {_SECTOR + sector: sector for sector in sectors}
    if not line.sectors:
        offered |= {_NAME + name: name for name in line.names} | {_NAME + name: text for name, text in names.items()}
    return offered


def _names(pool: Pool) -> dict[str, str] | None:
    """Each name with its label, or None if there are too many to list."""
    counts: Counter[str] = Counter()
    for asset in pool.all_assets:
        counts[asset.name] += asset.count
        if len(counts) > _MOST_NAMES_LISTED:
            return None
    del counts[""]
    return {name: f"{name} (all {count:,})" if count > 1 else name for name, count in counts.items()}
