"""A tab's charts as plotly figures."""

import plotly.graph_objects as go
import pytest

from dashboard.elements import Chart, Context
from dashboard.notebook import figures
from dashboard.pages import pages, panels
from engine import InputError, NotApplicableError, preset, tranches

# The published figures take long to work out, and have no chart.
VIEWS = [(page, tab) for page in pages() for tab in panels(page) if tab != "published"]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("page", "tab"), VIEWS)
def test_every_chart_is_a_valid_figure_that_needs_no_theme(page, tab):
    charts = [block for block in panels(page)[tab].view(Context(preset())).blocks if isinstance(block, Chart)]
    drawn = figures(preset(), f"{page}/{tab}")
    assert [len(figure.data) for figure in drawn] == [len(chart.data) for chart in charts]
    for figure, chart in zip(drawn, charts, strict=True):
        assert isinstance(figure, go.Figure)
        assert figure.layout.title.text
        assert '"@' not in figure.to_json()
        assert (figure.layout.yaxis.type == "log") == bool(chart.log)


def test_a_page_stands_for_its_first_tab():
    first = next(iter(panels("tranching")))
    assert figures(preset(), "tranching") == figures(preset(), f"tranching/{first}")


@pytest.mark.parametrize("index", [0, 3])
def test_the_tranche_in_focus_is_drawn(index):
    profile = tranches(preset()).tranches[index]
    figure = figures(preset(), "tranching/profiles", tranche=index)[0]
    curves = {trace.name: trace.y for trace in figure.data}
    assert curves[profile.name] == tuple(profile.el_profile)
    assert curves[f"{profile.rating} bond"] == tuple(profile.rated_bond.el_profile)


def test_a_figure_has_dark_text_on_pale_lines_as_in_the_light_theme():
    layout = figures(preset(), "tranching")[0].layout.template.layout
    ink, grid = (bytes.fromhex(colour[1:]) for colour in (layout.font.color, layout.xaxis.gridcolor))
    assert max(ink) < 100 < 200 < min(grid)


def test_users_text_stays_text():
    deal = preset().with_values({"tranches.2.name": "<b>A</b>", "tranches.1.name": "@ink"})
    assert {"&lt;b&gt;A&lt;/b&gt;", "@ink"} <= {trace.name for trace in figures(deal, "tranching/profiles")[0].data}
    assert "&lt;b&gt;A&lt;/b&gt;" in figures(deal, "stress/profiles", tranche=2)[0].layout.title.text


def test_a_sample_shown_in_place_of_the_users_book_is_announced():
    with pytest.warns(UserWarning, match="(?i)synthetic|sample"):
        figures(preset(), "portfolio")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"view": "tranches"}, "overview, collateral, tranching.*not 'tranches'"),
        ({"view": "stress/hazard"}, "outlook, profiles.*not 'hazard'"),
        ({"view": "stress/"}, "outlook, profiles"),
        ({"view": None}, "overview, collateral"),
        ({"tranche": 4}, "from 0 to 3, not 4"),
        ({"scenario": "sample"}, "must be a Scenario"),
    ],
)
def test_bad_input_is_refused_with_the_choices(arguments, message):
    with pytest.raises(InputError, match=message):
        figures(**{"scenario": preset(), "view": "tranching"} | arguments)


def test_a_tab_that_does_not_apply_says_so():
    with pytest.raises(NotApplicableError, match="no tranches"):
        figures(preset().replace(tranches=[]), "stress")
