import pytest

from engine.published.comparison import all_cases


@pytest.mark.parametrize("case", all_cases(), ids=lambda case: case.title)
def test_published_figures_hold_or_are_explained(case):
    for figure, ours in zip(case.figures, case.ours(), strict=True):
        if figure.tolerance is None:
            assert figure.note
            assert ours != pytest.approx(figure.published, rel=0.02)
        else:
            assert ours == pytest.approx(figure.published, abs=figure.tolerance), figure.label
