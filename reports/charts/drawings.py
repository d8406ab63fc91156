"""The charts. Import this late: ReportLab is slow to load."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import count
from typing import Any

from reportlab.graphics.charts.barcharts import HorizontalBarChart, VerticalBarChart
from reportlab.graphics.shapes import Drawing, Rect, String
from reportlab.lib.colors import Color, HexColor
from reportlab.pdfbase.pdfmetrics import stringWidth

from compliance.totals.figures import Figures
from reports.pdf.blocks import INK, MUTED, RULE
from reports.pdf.fonts import REGULAR, printable

Rows = Sequence[tuple[str, Figures]]

WON, LOST, NORMAL = HexColor("#1f7a68"), HexColor("#c2301f"), HexColor("#dfe3e8")
RATE, CHOSEN = HexColor("#7189a8"), HexColor("#b87a10")
# On a page each colour becomes a class of this name, so that the theme can choose another.
COLOURS = {
    "won": WON,
    "lost": LOST,
    "normal": NORMAL,
    "rate": RATE,
    "chosen": CHOSEN,
    "ink": INK,
    "muted": MUTED,
    "rule": RULE,
}

WIDTH = 410
_FONT_SIZE, _UPRIGHT_HEIGHT, _ROW_HEIGHT, _MARGIN = 13, 160, 28, 26
_MOST_LABELS, _LONGEST_LABEL, _THICKEST_BAR = 12, 24, 30


def results_chart(rows: Rows, *, upright: bool = False) -> Drawing:
    """What the house won or lost, as bars over the expected win and its normal range."""
    ranges = [play.normal_range_cents if play.wagered_cents else None for _, play in rows]
    expected = [play.expected_cents if play.wagered_cents > play.without_edge_cents else None for _, play in rows]
    won = [play.won_cents for _, play in rows]
    reach = [100, *filter(None, expected), *(end for ends in ranges if ends for end in ends)]
    bars = _Bars(rows, won, [LOST if cents < 0 else WON for cents in won], reach, _short_dollars, upright)
    for place, ends in enumerate(ranges):
        if ends:
            bars.drawing.insert(0, bars.band(place, *ends, NORMAL))
    for place, cents in enumerate(expected):
        if cents is not None:
            bars.drawing.add(bars.band(place, cents, cents, INK))
    keys = [("House won", WON), ("House lost", LOST)]
    bars.legend(keys + [("Expected", INK)] * any(expected) + [("Normal range", NORMAL)] * any(ranges))
    return bars.drawing


def mispay_chart(rows: Rows, *, upright: bool = False, chosen: str | None = None) -> Drawing:
    """Mispays for each 1,000 results checked. The row labelled `chosen` stands out."""
    per_million = [play.mispays * 10**6 // play.checked if play.checked else 0 for _, play in rows]
    colours = [CHOSEN if label == chosen else RATE for label, _ in rows]
    bars = _Bars(rows, per_million, colours, [1000], lambda rate: _trimmed(rate, 1000), upright)
    bars.legend([("Mispays per 1,000 results checked", RATE)])
    return bars.drawing


class _Bars:
    """A bar chart that can be drawn on. Its scale takes in zero, the values and `reach`."""

    def __init__(
        self,
        rows: Rows,
        values: list[int],
        colours: list[Color],
        reach: list[int],
        tick_label: Callable[[int], str],
        upright: bool,
    ) -> None:
        self._upright, labels = upright, [_fitted(label) for label, _ in rows]
        chart: Any = VerticalBarChart() if upright else HorizontalBarChart()
        if upright:  # Counting back from the latest, label as many as there is room for.
            room = _MOST_LABELS if max(map(len, labels)) <= 3 else _MOST_LABELS // 2
            every = -(-len(labels) // room)
            labels = [label * ((len(labels) - 1 - place) % every == 0) for place, label in enumerate(labels)]
        chart.x = 52 if upright else 14 + max(stringWidth(label, REGULAR, _FONT_SIZE) for label in labels)
        chart.y, chart.width = _MARGIN, WIDTH - chart.x - _MARGIN
        chart.height = _UPRIGHT_HEIGHT if upright else _ROW_HEIGHT * len(rows)
        self._room = (chart.width if upright else chart.height) / len(rows)
        self._thickness = min(self._room * 0.45, _THICKEST_BAR)
        chart.data, chart.barWidth, chart.groupSpacing = [values], self._thickness, self._room - self._thickness
        chart.bars.strokeColor = None
        for place, colour in enumerate(colours):
            chart.bars[0, place].fillColor = colour

        self._names, self._scale = names, scale = chart.categoryAxis, chart.valueAxis
        names.categoryNames, names.labelAxisMode, names.reverseDirection = labels, "low", not upright
        names.strokeColor, names.visibleTicks = MUTED, False
        low, high = min(0, *values, *reach), max(0, *values, *reach)
        padding = (high - low) // 25
        scale.valueMin, scale.valueMax = low - padding * (low < 0), high + padding
        scale.labelTextFormat = lambda value: tick_label(round(value))
        scale.valueSteps = _ticks(scale.valueMin, scale.valueMax)
        scale.visibleAxis = scale.visibleTicks = False
        scale.visibleGrid, scale.gridStrokeColor, scale.gridStrokeWidth = True, RULE, 0.5
        for axis in (names, scale):
            axis.labels.fontName, axis.labels.fontSize, axis.labels.fillColor = REGULAR, _FONT_SIZE, MUTED
        self.drawing = Drawing(WIDTH, chart.height + 2 * _MARGIN + 4, initialFontName=REGULAR)
        self.drawing.add(chart.draw())

    def band(self, place: int, low: int, high: int, colour: Color) -> Rect:
        """A rectangle across one bar, between two values. It is never too thin to see."""
        breadth, (start, room) = min(self._room * 0.8, self._thickness * 1.8), self._names.scale(place)
        across, along = start + (room - breadth) / 2, self._scale.scale(low) - 0.75
        length = self._scale.scale(high) + 0.75 - along
        box = (across, along, breadth, length) if self._upright else (along, across, length, breadth)
        return _filled(box, colour)

    def legend(self, keys: Sequence[tuple[str, Color]]) -> None:
        x, y = 2.0, self.drawing.height - _FONT_SIZE
        for label, colour in keys:
            height = 1.5 if colour == INK else 10
            self.drawing.add(_filled((x, y + 4 - height / 2, 12, height), colour))
            self.drawing.add(String(x + 17, y, label, fontName=REGULAR, fontSize=_FONT_SIZE, fillColor=MUTED))
            x += 34 + stringWidth(label, REGULAR, _FONT_SIZE)


def _ticks(low: int, high: int) -> list[int]:
    """Two to five round numbers from `low` to `high`. ReportLab's own choice is sometimes zero alone."""
    steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
    step = next(step for step in steps if high - low < 5 * step)
    return list(range(-(-low // step) * step, high + 1, step))


def _filled(box: tuple[float, float, float, float], colour: Color) -> Rect:
    paint: dict[str, Any] = {"fillColor": colour, "strokeColor": None}
    return Rect(*box, **paint)


def _fitted(label: str) -> str:
    """A long name loses its middle, since IDs often differ only at the end."""
    label, half = printable(label), _LONGEST_LABEL // 2
    return label if len(label) <= _LONGEST_LABEL else f"{label[:half]}…{label[-half:]}"


def _short_dollars(cents: int) -> str:
    unit, suffix = next((each for each in ((10**8, "M"), (10**5, "k")) if abs(cents) >= each[0]), (100, ""))
    return f"{'-' * (cents < 0)}${_trimmed(abs(cents), unit)}{suffix}"


def _trimmed(number: int, unit: int) -> str:
    return f"{(Decimal(number) / unit).normalize():f}"
