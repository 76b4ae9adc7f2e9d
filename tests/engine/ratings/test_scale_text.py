import pytest

from engine.core.errors import InputError
from engine.ratings.scale_text import own_copy, read_scale, write_scale
from engine.ratings.scales import ScaleChoice


@pytest.mark.parametrize(
    "text",
    [
        "AAA 0.01% 0.05%\nBB 1% 2.5%",
        "Rating,1,2\nAAA,0.01,0.05\nBB,1,2.5\n",
        "Rating;Year 1;Year 2;\r\nAAA;0,01;0,05;\r\n\r\nBB;1;2,5;",
        "\t1\t2\nAAA\t0.01 %\t0.05 %\nBB\t1\t2.5",
        '"AAA", 0.01, 0.05\n"BB", 100 bp, 250bp',
    ],
)
def test_tables_as_people_paste_them(text):
    assert [(grade.rating, grade.pd) for grade in read_scale(text).grades] == [
        ("AAA", (0.0001, 0.0005)),
        ("BB", (0.01, 0.025)),
    ]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "a line for each rating"),
        ("Rating 1 3 5\nAAA 0.01 0.02 0.03", "counts years 1, 2, 3"),
        ("Gold 0.01 0.02\nBB 1 2", "must start with a rating"),
        ("AAA 0.01\nGold 1", "Line 2"),
        ("AAA;0.01;;0.03", "Line 1: a year is blank"),
        ("AAA 0.05 0.01", "falls from one year to the next"),
        ("AAA 150", "from 0 to 100%"),
        ("AAA 2\nBB 1", "higher PD than the worse rating"),
        ("AAA 0.0001\nB 0.04", "look like fractions"),
        ("AAA 0.0001\nBBB 0.002 0.004 0.007 0.011 0.016", "look like fractions"),
    ],
)
def test_a_doubtful_table_is_refused_with_its_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        read_scale(text)


@pytest.mark.parametrize("name", ["moodys", "sp"])
def test_a_copy_of_an_agencys_scale_survives_as_text(name):
    scale = own_copy(ScaleChoice(name=name))
    assert read_scale(write_scale(scale.grades)) == scale
