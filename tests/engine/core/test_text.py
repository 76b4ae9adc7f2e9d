import pytest

from engine.core.text import counted, listed, shortened


def test_only_one_is_singular():
    assert [counted(number, "name") for number in (0, 1, 1200)] == ["0 names", "1 name", "1,200 names"]
    assert [counted(number, "notch", "notches") for number in (1, 2)] == ["1 notch", "2 notches"]


@pytest.mark.parametrize(
    ("items", "words"),
    [("", ""), ("a", "a"), ("ab", "a and b"), ("abc", "a, b and c"), ("abcde", "a, b, c and 2 more")],
)
def test_a_list_reads_as_a_sentence(items, words):
    assert listed(items, most=3) == words


def test_the_ellipsis_counts_towards_the_limit():
    assert [shortened(text, 4) for text in ("Acme", "Acme Inc")] == ["Acme", "Acm…"]
