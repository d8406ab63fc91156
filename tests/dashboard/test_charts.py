import re

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from compliance.totals.figures import Figures
from reports.charts.drawings import results_chart
from reports.charts.svg import as_svg

CENTS = st.integers(-(10**10), 10**10)


@pytest.mark.parametrize("upright", [False, True])
@given(CENTS, CENTS)
@example(-37_000_00, 41_000_00)
@example(0, 0)
def test_a_scale_has_zero_and_one_to_four_other_amounts(upright, first, second):
    drawing = results_chart([("A", Figures(won_cents=first)), ("B", Figures(won_cents=second))], upright=upright)
    amounts = re.findall(r">(-?\$[\d.]+[kM]?)<", as_svg(drawing, "Won and lost"))
    assert "$0" in amounts
    assert 2 <= len(set(amounts)) == len(amounts) <= 5
