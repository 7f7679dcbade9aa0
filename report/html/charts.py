"""Charts as plotly.js reads them. A colour that starts with `--` is a variable of report.css.

They are drawn in the browser, by the plotly.js that the package plotly ships, read as a file. That makes the
page 5 MB, but costs a run a few hundredths of a second where importing matplotlib and drawing costs a second
or more; and the charts fit the window, follow the colour scheme and show their figures under the pointer.
"""

from collections.abc import Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ...errors import MeasurementError
from .text import label

Chart = dict[str, Any]

_DASHES = ("solid", "dash", "dot", "dashdot", "longdash", "solid", "longdashdot", "dot")
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "star", "triangle-down", "cross")
MOST_LINES = len(_DASHES)


def chart(traces: list[Chart], layout: Chart) -> Chart:
    return {"data": [{"type": "scatter", "hoverinfo": "text", **trace} for trace in traces], "layout": layout}


def axis(title: str, **options: object) -> Chart:
    return {"title": {"text": title, "font": {"size": 13}}, **options}


def line(
    index: int, name: str, x: Sequence[float], y: Sequence[float | None], *, markers: bool = False
) -> Chart:
    """One of up to MOST_LINES, which differ in shape as well as in colour."""
    return {
        "name": label(name, 32),
        "x": x,
        "y": y,
        "cliponaxis": False,
        "mode": "lines+markers" if markers else "lines",
        "line": {"color": f"--line-{index}", "dash": _DASHES[index], "width": 2},
        "marker": {"symbol": _SYMBOLS[index], "size": 7},
    }


@cache
def library() -> str:
    spec = find_spec("plotly")
    path = Path(spec.origin).parent / "package_data/plotly.min.js" if spec and spec.origin else None
    if path is None or not path.is_file():
        raise MeasurementError(
            "The report needs plotly.js. `pip install --force-reinstall plotly` brings it."
        )
    return path.read_text(encoding="utf-8")
