"""Tables as text and as HTML."""

import html
from collections.abc import Sequence

# Rows of cells. The first row is the header.
Table = list[list[str]]


def text_table(rows: Sequence[Sequence[str]]) -> str:
    """The rows in left-aligned columns."""
    columns = zip(*rows, strict=True)
    widths = [max(len(cell) for cell in column) for column in columns]
    lines = []
    for row in rows:
        cells = [cell.ljust(width) for cell, width in zip(row, widths, strict=True)]
        lines.append("  ".join(cells).rstrip())
    return "\n".join(lines)


def _html_row(cells: list[str], tag: str) -> str:
    escaped = [f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells]
    return f"<tr>{''.join(escaped)}</tr>"


def html_tables(title: str, tables: Sequence[Table]) -> str:
    """Some tables under a title. A pulsar's name in them stays text."""
    parts = [f"<p><b>{html.escape(title)}</b></p>"]
    for header, *body in tables:
        rows = [_html_row(header, "th"), *(_html_row(row, "td") for row in body)]
        parts.append(f"<table>{''.join(rows)}</table>")
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'
