"""report.html and comparison.html: one file each, which needs no network.

The tables are HTML. The charts and the solutions travel as JSON, which the scripts in assets/ draw with plotly.js.
"""

import json
from functools import cache
from importlib.util import find_spec
from pathlib import Path

import jinja2

from clsc.report.content.charts import PALETTE, Chart
from clsc.report.content.comparison import ComparisonReport
from clsc.report.content.numbers import fit
from clsc.report.content.report import CAUTIONS, Gallery, Report
from clsc.report.content.tables import Column, Table
from clsc.report.page.explorer import explorer_data
from clsc.report.page.network import compared_data

ASSETS = Path(__file__).with_name("assets")
SCRIPTS = ("charts.js", "flows.js", "map-picture.js", "map-scene.js", "map.js", "explorer.js")
LIBRARY_MARK = "<!-- plotly.js -->"
MOST_ROWS, MOST_SITES = 1_000, 300  # of a table, and of one with a grid of marks


def render(report: Report) -> bytes:
    parts = [_abridged(part) if isinstance(part, Table) else part for part in report.parts(full=False)]
    charts = [chart for part in parts if isinstance(part, Gallery) for chart in part.charts]
    runs = report.explored()
    explorers = [explorer_data(run, 1 / len(runs)) | {"name": name} for name, run in runs.items()]
    own = "" in runs  # the page is of that one run, and its charts show that run's points
    drawn = [vars(chart) | {"texts": _texts(chart)} for chart in charts]
    data: dict[str, object] = {"title": report.title, "palette": PALETTE, "charts": drawn, "hover": _hover(report)}
    compared = compared_data(report.comparison) if isinstance(report, ComparisonReport) else []
    data |= {"explorers": explorers, "own": own, "compared": compared}
    if any(one["network"]["mapped"] and not one["network"]["onPlane"] for one in (*explorers, *compared)):
        data["outlines"] = _asset("outlines.txt")
    # No `<` survives in the JSON, so no member can end the script element or open a comment in it.
    payload = json.dumps(data, default=vars, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    html = template().render(
        report=report,
        parts=parts,
        runs=list(runs),
        own=own,
        cautions=CAUTIONS,
        style=_asset("page.css") + _asset("map.css"),
        map=_asset("map.html"),
        compared=bool(compared),
        script="\n".join(map(_asset, SCRIPTS)),
        payload=payload,
        zip=zip,
    )
    before, after = html.encode("utf-8", "backslashreplace").split(LIBRARY_MARK.encode())
    return b"".join((before, b"<script>", plotly_js() if charts or explorers else b"", b"</script>", after))


@cache
def template() -> jinja2.Template:
    environment = jinja2.Environment(autoescape=True, trim_blocks=True, undefined=jinja2.StrictUndefined)
    return environment.from_string(_asset("page.html"))


def _abridged(table: Table) -> Table:
    shown = table.abridged(MOST_SITES if table.grid else MOST_ROWS)
    if len(shown) < len(table):
        shown.note += f" {len(shown):,} of {len(table):,} rows are shown; see the workbook and the CSV files."
    return shown


def _hover(report: Report) -> list[list[str]]:
    columns = report.hover()
    lines = [[text and f"{column.heading}: {text}" for text in column.texts()] for column in columns[1:]]
    return [list(filter(None, own)) for own in zip(columns[0].texts(), *lines, strict=True)] if columns else []


def _texts(chart: Chart) -> dict[str, list[list[str]]]:
    """Per axis and series, how each value reads when it is pointed at."""
    formats = {axis: fit(chart.values(axis), noise=0) for axis in "xy"}
    return {
        axis: [Column("", getattr(series, axis), numbers).texts() for series in chart.series]
        for axis, numbers in formats.items()
    }


def _asset(name: str) -> str:
    return (ASSETS / name).read_text(encoding="utf-8")


@cache
def plotly_js() -> bytes:
    """The copy that the plotly package ships, read without the cost of importing the package."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("plotly is not installed")
    return (Path(package.origin).parent / "package_data" / "plotly.min.js").read_bytes()
