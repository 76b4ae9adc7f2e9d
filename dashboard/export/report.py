"""The report: one HTML file that holds its own scripts, and may fetch nothing."""

import html
from dataclasses import replace
from pathlib import Path

import orjson

from dashboard.elements import Column, Prose, Table, View
from dashboard.elements.settings import notable_settings
from dashboard.export.contents import Chapter, Contents, holdings_table, largest_assets_table, tranches_table
from dashboard.resources import assets_folder, plotly_script

_MOST_ROWS = 25
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data: blob:"
_HERE = Path(__file__).parent


def report_html(contents: Contents) -> bytes:
    data = {
        "name": contents.scenario.name,
        "byline": contents.byline,
        "stress": contents.stress_warning,
        "cover": orjson.Fragment(contents.cover.to_json()),
        "chapters": [_plain(chapter) for chapter in contents.results],
        "appendix": _plain(_inputs(contents)),
    }
    # With no "<" left in it, nothing that a user wrote can end the script that holds it.
    embedded = orjson.dumps(data).decode().replace("<", "\\u003c")
    styles = [assets_folder() / "view.css", _HERE / "report.css"]
    scripts = [plotly_script(), assets_folder() / "view.js", assets_folder() / "figures.js", _HERE / "report.js"]
    return "\n".join(
        [
            '<!DOCTYPE html>\n<html lang="en-GB"><head><meta charset="utf-8">',
            f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
            '<meta name="viewport" content="width=device-width, initial-scale=1"><link rel="icon" href="data:,">',
            f"<title>{html.escape(contents.scenario.name)} · TrancheLab</title>",
            *(f"<style>{path.read_text('utf-8')}</style>" for path in styles),
            "</head><body><main></main>",
            "<noscript>This report draws itself with JavaScript. Save it, and open it in a browser.</noscript>",
            f'<script type="application/json" id="contents">{embedded}</script>',
            *(f"<script>{path.read_text('utf-8')}</script>" for path in scripts),
            "</body></html>",
        ]
    ).encode()


def _plain(chapter: Chapter) -> dict[str, object]:
    return {"title": chapter.title, "view": orjson.Fragment(chapter.view.to_json())}


def _inputs(contents: Contents) -> Chapter:
    scenario = contents.scenario
    listed = [(setting.label, setting.text) for setting in notable_settings(scenario)]
    tables = [
        Table(
            "Settings",
            [Column("Setting"), Column("Value")],
            listed,
            span=6,
            caption="All others are at their defaults.",
        ),
        replace(tranches_table(scenario), span=12 if scenario.has_cash_flow_terms else 6),
        largest_assets_table("The pool, before any shock", scenario.pool.assets, scenario.horizon, _MOST_ROWS),
        holdings_table("Tranches that the pool holds", scenario.pool.holdings),
    ]
    texts = [
        Prose("Source and assumptions", scenario.notes, bullets=True),
        Prose("Limits of the model", contents.limits, bullets=True),
    ]
    blocks: list[Table | Prose] = [*(t for t in tables if t.rows), *(text for text in texts if text.paragraphs)]
    return Chapter("Inputs and assumptions", View("", blocks))
