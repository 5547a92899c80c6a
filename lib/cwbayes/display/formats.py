"""Tables as text and as HTML."""

import html
from typing import Any

from cwbayes.display.tables import Table, summary_tables


def text_table(rows: Table) -> str:
    """Left-aligned columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


def as_text(summary: dict[str, Any]) -> str:
    title, tables = summary_tables(summary)
    return "\n\n".join([title, *map(text_table, tables)])


def as_html(summary: dict[str, Any]) -> str:
    title, tables = summary_tables(summary)
    parts = [f"<p><b>{html.escape(title)}</b></p>"]
    for header, *rows in tables:
        cells = ["".join(f"<th>{html.escape(cell)}</th>" for cell in header)]
        cells += [
            "".join(f"<td>{html.escape(cell)}</td>" for cell in row) for row in rows
        ]
        parts.append(
            "<table>" + "".join(f"<tr>{row}</tr>" for row in cells) + "</table>"
        )
    return '<div class="tex2jax_ignore mathjax_ignore">' + "".join(parts) + "</div>"
