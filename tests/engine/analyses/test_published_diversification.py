import pytest

from engine.analyses._published_diversification import published_cases


@pytest.mark.parametrize("case", published_cases(), ids=lambda case: case.title)
def test_we_match_the_paper_or_say_why_not(case):
    for figure, ours in zip(case.figures, case.ours(), strict=True):
        if figure.tolerance is None:
            assert f"{ours:.1%}" in figure.note
        else:
            assert ours == pytest.approx(figure.published, abs=figure.tolerance), figure.label
