import pytest

from upandgo.reports import wording


@pytest.mark.parametrize(
    ("value", "decimals", "shown"),
    [
        (1.23456, None, "1.23"),
        (0.00123456, None, "0.00123"),
        (12345.6, None, "12346"),
        (-2.5, 2, "−2.50"),
        (-0.001, 2, "0.00"),
        (3.2e9, None, "3.20e+09"),
        (None, None, "–"),
        (float("nan"), 1, "–"),
    ],
)
def test_a_number_keeps_three_digits_and_zero_has_no_sign(value, decimals, shown):
    assert wording.number(value, decimals) == shown


@pytest.mark.parametrize(
    ("p", "shown", "stars"),
    [
        (0.0004, "p < 0.001", "***"),
        (0.004, "p = 0.004", "**"),
        (0.04999, "p = 0.0499", "*"),
        (0.05, "p = 0.050", ""),
    ],
)
def test_a_p_value_never_rounds_across_the_threshold(p, shown, stars):
    assert (wording.p_is(p), wording.stars(p)) == (shown, stars)


def test_backticks_become_code_and_nothing_else_becomes_markup():
    assert wording.with_code("Set `a<b` & go") == "Set <code>a&lt;b</code> &amp; go"
