"""The stack's editor: a grid of classes from the top down, and a box for a term sheet."""

from collections.abc import Sequence
from typing import Any

from dashboard.elements import Binding, Button, Choice, Context, Control, Grid, Hint, Row, Switch, Text
from dashboard.elements.controls import Pasted
from dashboard.elements.money import money_of
from dashboard.elements.resizing import keep_amounts_button
from dashboard.elements.shared import STACK_COLUMNS
from dashboard.elements.stack_memo import recalled, remembering
from dashboard.pages.tranching._columns import COLUMNS, TERM_COLUMNS, Editing, stack_columns
from engine.cashflow.notes import check_stack
from engine.core.errors import InputError
from engine.core.text import counted
from engine.scenario import Tranche
from engine.stack.edits import Edited, tiled, with_new_class, with_terms_in_place, without
from engine.stack.layout import faults, is_equity_name, top_down
from engine.stack.sheet_cells import is_number
from engine.stack.term_sheet import read_term_sheet

_ORDER, _REMARKS = "_stack.order", "_stack.remarks"
_SIZES = ("amount", "thickness", "attach", "detach")
_SHOWN = {"sizes": "Sizes", "terms": "Note terms"}
_LINKED_HELP = (
    "The classes below follow an edit, and the lowest is the remainder. Switch it off for tranches that overlap or "
    "leave gaps."
)


def stack_editor(context: Context) -> Sequence[Control]:
    editor = _Editor(context)
    tranches, columns = editor.tranches, editor.columns
    rows = [{name: c.value(tranches[index], editor.money) for name, c in columns.items()} for index in editor.order]
    fields = {name: column.field for name, column in columns.items()}
    title = "Classes, from the top down"
    # Buttons that come and go would redraw the grid, and take the cursor out of it.
    actions: list[Control] = [
        Button("Add a class", "tranches.add", lambda: editor.moved(with_new_class(tranches))),
        Button(
            "Close gaps and overlaps",
            "tranches.close",
            lambda: editor.moved(tiled(tranches)),
            disabled=not faults(tranches),
            help="Each class keeps its attachment and reaches up to the next.",
        ),
        *([keep_amounts_button(context, "tranches.keep")] if editor.money.real else []),
        Switch("Move the neighbours", editor.linked, help=_LINKED_HELP),
    ]
    return [
        Text(
            "Paste a term sheet",
            Binding("tranches.paste", "", lambda text: editor.with_term_sheet(text) if text.strip() else context),
            placeholder="Copy the classes from Excel, with amounts or percentages. Headers, ratings, spreads and "
            "totals may come too.",
            lines=2,
        ),
        Hint(editor.remarks(context), "tranches.remarks"),
        *([Choice("Columns", editor.shown, _SHOWN, segmented=True)] if context.scenario.has_cash_flow_terms else []),
        Grid(title, "tranches.terms", fields, rows, editor.edit, paste=editor.paste)
        if editor.shows_terms
        else Grid(title, "tranches", fields, rows, editor.edit, remove=editor.remove, paste=editor.paste),
        Row(actions),
    ]


def _with_stack(context: Context, tranches: Sequence[Tranche]) -> Context:
    return context.with_values({"tranches": tranches})


def _fault_in_terms(tranches: Sequence[Tranche]) -> str:
    """Gaps and overlaps are flagged elsewhere, and the terms can't be judged until they are closed."""
    try:
        if tranches and not faults(tranches):
            check_stack([tranches[index] for index in top_down(tranches)])
    except InputError as error:
        return str(error)
    return ""


class _Editor:
    def __init__(self, context: Context) -> None:
        self.context, self.tranches, self.money = context, context.scenario.tranches, money_of(context.scenario)
        self.linked = context.option("_stack.linked", True)
        self.order: list[int] = recalled(context, _ORDER, top_down(self.tranches))
        self.shown = context.option(STACK_COLUMNS, "sizes", among=_SHOWN)
        self.shows_terms = self.shown.value == "terms" and context.scenario.has_cash_flow_terms
        self.columns = TERM_COLUMNS if self.shows_terms else stack_columns(self.money)

    def edit(self, row: int, field: str, value: Any) -> Context:
        column = self.columns.get(field) or (TERM_COLUMNS | COLUMNS)[field]
        edited = column.set(Editing(self.tranches, self.order[row], self.money, self.linked.value), value)
        if field in _SIZES:
            settled = with_terms_in_place(self.tranches, edited.tranches)
            edited = Edited(settled.tranches, f"{edited.remark} {settled.remark}".strip())
        # A file may come with several faults, which must be mended one at a time.
        elif (fault := _fault_in_terms(edited.tranches)) and not _fault_in_terms(self.tranches):
            raise InputError(fault)
        order = [*self.order, *range(len(self.tranches), len(edited.tranches))]
        return self._keeping_order(edited.tranches, order).saying(edited.remark or self.context.notice)

    def moved(self, tranches: Sequence[Tranche]) -> Context:
        settled, remark = with_terms_in_place(self.tranches, tranches)
        return _with_stack(self.context, settled).saying(remark or self.context.notice)

    def remove(self, row: int) -> Context:
        gone = self.order[row]
        rest = without(self.tranches, gone) if self.linked.value else self.tranches[:gone] + self.tranches[gone + 1 :]
        rest, remark = with_terms_in_place(self.tranches, rest, gone)
        context = self._keeping_order(rest, [index - (index > gone) for index in self.order if index != gone])
        context = context.saying(remark or context.notice)
        focus = context.option("tranche", among=self.order).value
        return context.with_options({"tranche": None if focus in (None, gone) else focus - (focus > gone)})

    def paste(self, pasted: Pasted) -> Context:
        """A term sheet replaces the stack, anywhere among the sizes. Any other block lands on its cells."""
        cells = pasted.cells
        if self.shows_terms or not cells[1:] or not any(character.isdigit() for character in pasted.text):
            return self._cell_by_cell(pasted)
        has_names = not all(is_number(row[0]) or not row[0] for row in cells)
        has_sizes = any(is_number(cell) for row in cells for cell in row) or "\t" not in pasted.text
        if pasted.field in _SIZES and not has_names:
            if pasted.row or len(cells) < len(self.tranches) - 1:
                return self._cell_by_cell(pasted)
            return self._with_sizes(pasted)
        is_one_column = all(len(row) == 1 and len(row[0].split()) < 3 for row in cells)
        is_of_terms = is_one_column and not any(is_number(row[0].split()[-1]) for row in cells if row[0])
        if not has_sizes or is_of_terms or (pasted.field in ("spread", "rating") and (is_one_column or not has_names)):
            return self._cell_by_cell(pasted)
        return self.with_term_sheet(pasted.text)

    def with_term_sheet(self, text: str) -> Context:
        try:
            sheet = read_term_sheet(text, self.money.par if self.money.real else None, self.money.unit.show)
            if fault := _fault_in_terms(sheet.tranches):
                raise InputError(fault)
        except InputError as error:
            raise InputError(f"{error} The classes are as they were.") from None
        context = _with_stack(self.context, sheet.tranches).with_options({"tranche": None})
        said = f"The stack now has {counted(len(sheet.tranches), 'class', 'classes')}. {sheet.fit}".strip()
        return self._remarking(context, " ".join([sheet.fit, *sheet.remarks]).strip()).saying(said)

    def _with_sizes(self, pasted: Pasted) -> Context:
        """A whole column of sizes is a term sheet without names. As many classes as before keep their other terms."""
        names = list(pasted.grid.fields)
        headers = [pasted.grid.fields[name].label for name in names[names.index(pasted.field) :]]
        context = self.with_term_sheet("\n".join("\t".join(row) for row in [headers, *pasted.cells]))
        new = context.scenario.tranches
        if len(new) != len(self.tranches):
            return context
        merged = list(self.tranches)
        for index, given in zip(self.order, reversed(new), strict=True):
            merged[index] = merged[index].replace(**given.model_dump(exclude={"name"}, exclude_defaults=True))
        return self._remarking(_with_stack(self.context, merged), self.remarks(context)).saying(context.notice)

    def _remarking(self, context: Context, remarks: str) -> Context:
        return remembering(context, _REMARKS, [self.money.par, remarks])

    def remarks(self, context: Context) -> str:
        """How the last term sheet was read, while that is still true of the classes and the pool."""
        par, remarks = recalled(context, _REMARKS, [None, ""])
        return str(remarks) if par == self.money.par else ""

    def _cell_by_cell(self, pasted: Pasted) -> Context:
        editor = self
        for row, field, value in pasted.edits():
            own = editor.tranches[editor.order[row]]
            is_remainder = self.linked.value and own.attach == 0 and is_equity_name(own.name)
            if row > pasted.row and is_remainder and field in ("amount", "thickness"):
                editor = _Editor(editor.context.saying(f"{own.name} is the remainder, whatever size was pasted."))
                continue
            with pasted.naming(row, field):
                editor = _Editor(editor.edit(row, field, value))
        return editor.context

    def _keeping_order(self, tranches: Sequence[Tranche], order: list[int]) -> Context:
        """Rows stay where they are under the cursor, even if an edit has changed their seniority."""
        return remembering(_with_stack(self.context, tranches), _ORDER, None if order == top_down(tranches) else order)
