"""A summary's tables as text and as HTML."""

import html
from collections.abc import Sequence
from typing import Any

from cwbayes.display.tables import summary_tables


def text_table(rows: Sequence[Sequence[str]]) -> str:
    """The rows in left-aligned columns."""
    columns = zip(*rows, strict=True)
    widths = [max(len(cell) for cell in column) for column in columns]
    lines = []
    for row in rows:
        cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)


def as_text(summary: dict[str, Any]) -> str:
    """What ``cwbayes infer`` prints."""
    title, tables = summary_tables(summary)
    return "\n\n".join([title, *map(text_table, tables)])


def _html_row(cells: list[str], tag: str) -> str:
    escaped = [f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells]
    return f"<tr>{''.join(escaped)}</tr>"


def as_html(summary: dict[str, Any]) -> str:
    """What a notebook or a search's page shows. A pulsar's name stays text."""
    title, tables = summary_tables(summary)
    parts = [f"<p><b>{html.escape(title)}</b></p>"]
    for header, *body in tables:
        rows = [_html_row(header, "th"), *(_html_row(row, "td") for row in body)]
        parts.append(f"<table>{''.join(rows)}</table>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
