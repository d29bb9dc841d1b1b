"""The quick way of splitting rows gives what the general way gives, or leaves the rows to it."""

import numpy as np
import pytest

from upandgo.readers.tables.text_table import TextLayout, _Rows

CELLS = ["1.5", "-2", " 3", "4 ", "", " ", "NaN", "a\\", '"5"', "é", "\t", "\0", "#"]
SHARES = np.array([30, 30, *[1] * 11]) / 71


@pytest.mark.parametrize("separator", ",;\t")
def test_both_ways_of_splitting_agree(separator):
    rng = np.random.default_rng(0)
    quick_count = 0
    for _ in range(200):
        widths = rng.choice([0, 2, 3, 4], size=3, p=[0.05, 0.03, 0.89, 0.03])
        lines = [[CELLS[n] for n in rng.choice(len(CELLS), width, p=SHARES)] for width in widths]
        text = "\n".join(map(separator.join, lines)) + "\n" * rng.integers(3)
        rows = _Rows(TextLayout("a.csv", text, separator, [], list("xyz"), [], 0), 3, False)
        indices = rng.permutation(3)[:2].tolist()
        if quick := rows._split_full_rows(text, indices):
            quick_count += 1
            columns, found_widths = rows._split(text, indices)
            assert quick[0] == columns
            assert quick[1].tolist() == found_widths.tolist()
    assert 50 < quick_count < 150
