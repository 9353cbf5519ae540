"""A line chart of percentages, as SVG."""

from collections.abc import Mapping, Sequence

from compgeno.templating import render

# Okabe and Ito's colours, with dashes, so that lines stay apart in greyscale.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_DASHES = ("", "7 4", "2 3", "9 3 2 3")
_LEFT, _TOP, _WIDTH, _HEIGHT = 60, 40, 440, 260

Point = tuple[float, float, float]  # a share, and the ends of its interval


def line_chart(
    title: str, x_label: str, xs: Sequence[object], lines: Mapping[str, Sequence[Point]]
) -> str:
    """The x values are evenly spaced, whatever they are."""
    at = [_LEFT + _WIDTH * (index + 0.5) / len(xs) for index in range(len(xs))]

    def height(share: float) -> float:
        return round(_TOP + _HEIGHT * (1 - share), 1)

    return render(
        "chart.svg.j2",
        title=title,
        x_label=x_label,
        left=_LEFT,
        right=_LEFT + _WIDTH,
        top=_TOP,
        bottom=_TOP + _HEIGHT,
        x_ticks=list(zip(at, xs, strict=True)),
        y_ticks=[(height(tick / 5), f"{tick / 5:.0%}") for tick in range(6)],
        lines=[
            {
                "label": label,
                "colour": _COLOURS[index % len(_COLOURS)],
                "dashes": _DASHES[index % len(_DASHES)],
                "points": [(round(x, 1), *map(height, p)) for x, p in zip(at, points, strict=True)],
            }
            for index, (label, points) in enumerate(lines.items())
        ],
    )
