"""The stack's editor, and what is said of the classes when the pool's size changes."""

import pytest

from dashboard.elements import Context
from dashboard.elements.controls import leaves
from dashboard.pages import located
from dashboard.shell.sync import Edit, Place, _edited
from engine.analyses.cashflow.cashflows import cashflows
from engine.scenario import Scenario, preset
from tests.views import Shown

STRUCTURE = Place("tranching", "structure")
DEAL = Scenario.from_dict(
    {
        "pool": {"assets": [{"count": 100, "notional": 4e6, "pd": 0.1, "lgd": 0.5, "rho": 0.2}]},
        "tranches": [
            {"name": "B", "attach": 0.1, "detach": 0.3, "spread": 0.02},
            {"name": "A", "attach": 0.3, "detach": 1},
            {"name": "Equity", "attach": 0, "detach": 0.1},
        ],
    }
)


def send(context, key, value=1, path="/tranching", tab="structure"):
    context, errors = _edited(context.saying(""), [Edit(key=key, value=value, path=path, tab=tab)], lambda status: None)
    return context.saying(errors[key]) if errors else context


def typed(context, row, field, text):
    return send(context, "tranches", {"row": row, "field": field, "text": text})


def column(context, field):
    return [row[field] for row in STRUCTURE.control("tranches", context).rows]


def test_amounts_read_back_as_typed_on_a_pool_of_any_size():
    context = Context(DEAL.with_values({"pool.assets.0.notional": 4_012_345.67}))
    context = typed(typed(context, 0, "amount", "259m"), 1, "amount", "61,250,000")
    assert column(context, "amount") == [259e6, 61.25e6, 401_234_567 - 259e6 - 61.25e6]


def test_an_amount_without_its_unit_is_refused():
    context = typed(Context(DEAL), 0, "amount", "259")
    assert (context.scenario, "type 259m" in context.notice) == (DEAL, True)


def test_rows_stay_put_when_an_edit_alone_changes_their_seniority():
    context = typed(send(Context(DEAL), "_stack.linked", False), 0, "attach", "5%")
    assert (column(context, "name"), column(context, "attach")) == (["A", "B", "Equity"], [0.05, 0.1, 0])
    warning = Shown("tranching/structure", context.scenario).view.warning
    assert warning == "B and A overlap from 10% to 30%. A and Equity overlap from 5% to 10%."
    assert column(send(context, "tranches.close"), "detach") == [1, 0.1, 0.05]


def test_the_tranche_in_focus_outlives_the_removal_of_another():
    context = send(Context(DEAL, {"tranche": 2}), "tranches", {"row": 1})
    assert context.scenario.tranches[context.options["tranche"]].name == "Equity"


@pytest.mark.parametrize(
    ("row", "field", "text", "names", "millions"),
    [
        (2, "spread", "Class\tSize\nSenior\t300\nSub\t100", "Senior Sub", [300, 100]),
        (0, "name", "Senior\t300m\nJunior\t60m", "Senior Junior Equity", [300, 60, 40]),
        (0, "amount", "300\n60\n45", "A B Equity", [300, 60, 40]),
        (0, "attach", "25%\n5%", "A B Equity", [300, 80, 20]),
        (1, "thickness", "25%\n10%", "A B Equity", [280, 100, 20]),
        (1, "name", "Mezz\t100m", "A Mezz Equity", [280, 100, 20]),
        (0, "name", "A-1\nA-2", "A-1 A-2 Equity", [280, 80, 40]),
        (0, "spread", "100bp\tAa1\n200bp\tBaa2", "A B Equity", [280, 80, 40]),
        (0, "rating", "Aa1\nBaa2", "A B Equity", [280, 80, 40]),
    ],
)
def test_a_block_is_a_term_sheet_or_lands_on_its_cells(row, field, text, names, millions):
    context = send(Context(DEAL), "tranches", {"row": row, "field": field, "pasted": text})
    assert context.scenario != DEAL
    assert (column(context, "name"), column(context, "amount")) == (names.split(), [1e6 * m for m in millions])


NOTES = Context(preset("clo-cashflow"), {"structure.columns": "terms"})
A, B1, B2, C, D, E, EQUITY = range(7)


def with_term(context, row, field, text):
    return send(context, "tranches.terms", {"row": row, "field": field, "text": text})


def from_the_top(context, field):
    return [getattr(t, field) for t in sorted(context.scenario.tranches, key=lambda t: -t.attach)]


def test_note_terms_are_offered_only_where_the_deal_has_some():
    assert STRUCTURE.control("tranches.terms", NOTES).rows[B2]["pari_passu"] == "Yes"
    assert STRUCTURE.control("tranches", Context(DEAL, NOTES.options))
    assert STRUCTURE.control("structure.columns", Context(DEAL)) is None


@pytest.mark.parametrize(
    ("row", "field", "text", "words"),
    [
        (C, "oc_trigger", "95%", "Class C: OC trigger must be above 100%, not 95%"),
        (C, "ic_trigger", "115", "For 115%, type the “%” too"),
        (C, "price", "0", "Price must be above 0%"),
        (EQUITY, "oc_trigger", "101%", "is the equity, so it can have no trigger"),
        (A, "pari_passu", "Yes", "is the top class"),
        (C, "pari_passu", "Yes", "Class B-2 and Class C rank equally, so both or neither must be deferrable"),
    ],
)
def test_a_bad_term_is_named_and_changes_nothing(row, field, text, words):
    context = with_term(NOTES, row, field, text)
    assert words in context.notice
    assert context.scenario == NOTES.scenario


def test_equal_ranks_defer_together_and_a_pasted_column_of_terms_lands_on_its_cells():
    assert from_the_top(with_term(NOTES, B2, "deferrable", "Yes"), "deferrable")[:3] == [False, True, True]
    context = send(NOTES, "tranches.terms", {"row": C, "field": "oc_trigger", "pasted": "112%\t111%\n106%\t"})
    assert from_the_top(context, "oc_trigger")[C:E] == [1.12, 1.06]
    assert from_the_top(context, "ic_trigger")[C:E] == [1.11, None]


@pytest.mark.parametrize("linked", [True, False])
@pytest.mark.parametrize("row", range(7))
def test_removing_a_class_leaves_terms_that_run(row, linked):
    context = send(Context(NOTES.scenario, {"_stack.linked": linked}), "tranches", {"row": row})
    context = context if linked else send(context, "tranches.close")
    assert len(cashflows(context.scenario).tranches) >= 6
    assert any(from_the_top(context, "pari_passu")) == (row not in (B1, B2))


def test_the_class_that_becomes_the_equity_is_said_to_lose_its_trigger():
    assert "Class E is now the equity" in send(Context(NOTES.scenario), "tranches", {"row": EQUITY}).notice


def test_a_column_of_sizes_keeps_the_terms_and_a_sheet_with_bad_terms_is_refused():
    sizes = "60%\n10%\n5%\n6%\n6%\n4%\n9%"
    context = send(Context(NOTES.scenario), "tranches", {"row": 0, "field": "thickness", "pasted": sizes})
    assert from_the_top(context, "attach")[0] == 0.4
    assert all(from_the_top(context, term) == from_the_top(NOTES, term) for term in ("deferrable", "pari_passu"))
    refused = send(NOTES, "tranches.paste", "Class\tSize\tOC trigger\nA\t90%\t\nSub\t10%\t104%")
    assert (refused.scenario, "Sub is the equity" in refused.notice) == (NOTES.scenario, True)


def with_names(context, count):
    sidebar = leaves(Place("collateral", "makeup").regions(context)["sidebar"])
    key = next(control.key for control in sidebar if getattr(control, "label", "") == "Number of names")
    return send(context, key, str(count), "/collateral", "makeup")


def test_the_notes_get_their_amounts_back_after_several_changes_of_the_pool():
    context = with_names(Context(DEAL), 110)
    assert "The pool went from 400m to 440m. Each class keeps its share, so A went from 280m to 308m." in context.notice
    context = send(with_names(context, 95), "header.keep-amounts")
    assert column(context, "amount") == [280e6, 80e6, 20e6]
    assert STRUCTURE.control("header.keep-amounts", context) is None


def test_the_offer_leaves_the_header_at_the_next_change_and_stays_in_the_editor():
    context = send(with_names(Context(DEAL), 110), "header.name", "Renamed")
    assert STRUCTURE.control("header.keep-amounts", context) is None
    assert column(send(context, "tranches.keep"), "amount") == [280e6, 80e6, 80e6]


def test_nothing_is_said_of_a_pool_without_amounts_or_of_another_deal():
    assert with_names(Context(preset()), 110).notice == ""
    smaller = preset("consumer").with_values({"pool.assets.0.notional": 7})
    opened = send(Context(smaller), "header.open", "=preset:consumer")
    assert (opened.scenario.pool, opened.notice) == (preset("consumer").pool, "")


def test_money_stands_beside_the_percentages():
    assert Shown("overview/glance", DEAL).view.stats[2].value == "5.00% (20.0m)"
    for address in ("tranching/profiles", "tranching/structure"):
        shown = Shown(address, DEAL)
        shown.lists({"^amount": [280e6, 80e6, 40e6]})
        table = shown.view.blocks[-1]
        place = [column.label for column in table.columns].index("EL amount")
        assert sum(row[place] for row in table.rows) == pytest.approx(400e6 * 0.1 * 0.5)
    assert not any("mount" in c.label for c in located("tranching").panel.view(Context(preset())).blocks[-1].columns)
