"""Renew the parts of the README that show results: the story, readings and figures.

Each part lies between two HTML comments that name it. `make reference` calls `renew`.
"""

import re
import textwrap
from pathlib import Path

from cwbayes._atomic import write_files
from gather import READINGS, Entry, Numbers, captioned_figures, numbers_in
from story import Story, tell_story

README = Path("README.md")
PICTURES = Path("docs/figures")

_COLUMNS = 100

# A picture's width on the page, in CSS pixels, for a figure of one panel or several.
_NARROW_FIGURES = ("1", "3", "4")
_NARROW_WIDTH = 440
_FULL_WIDTH = 700


def _filled(text: str, indent: str = "") -> str:
    return textwrap.fill(text, _COLUMNS, subsequent_indent=indent)


def _table(cells: list[list[str]]) -> str:
    header, *rows = (f"| {' | '.join(row)} |" for row in cells)
    rule = "|" + "---|" * len(cells[0])
    return "\n".join([header, rule, *rows])


def _bullets(texts: list[str]) -> str:
    return "\n".join(_filled(f"- {text}", indent="  ") for text in texts)


def _picture(stem: str, figure: Entry) -> str:
    width = _NARROW_WIDTH if figure["label"] in _NARROW_FIGURES else _FULL_WIDTH
    source = (PICTURES / f"{stem}.png").as_posix()
    return f'<img src="{source}" width="{width}" alt="{figure["alt"]}">'


def _verdict_markdown(story: Story) -> str:
    verdict = f"**{story.verdict}** {story.evidence} {story.readings} {story.audit}"
    paragraphs = [
        _filled(story.summary),
        _filled(verdict),
        _table(story.table),
        _filled(story.table_note),
        "What differed:",
        _bullets(story.differences),
    ]
    return "\n\n".join(paragraphs)


def _readings_markdown(story: Story, numbers: Numbers) -> str:
    figure = captioned_figures(numbers)["robustness"]
    table = numbers[READINGS]["tables"][READINGS]
    paragraphs = [
        _filled(story.about_readings),
        _bullets(story.reading_findings),
        _filled(table["caption"]),
        _table(table["rows"]),
        _picture("robustness", figure),
        _filled(figure["caption"]),
    ]
    return "\n\n".join(paragraphs)


def _figures_markdown(story: Story, numbers: Numbers) -> str:
    paragraphs = [_filled(story.symbols)]
    for stem, figure in captioned_figures(numbers).items():
        if "plain" not in figure:
            continue
        label = figure["label"]
        text = f"**Fig. {label}.** {figure['plain']} {figure['remark']}"
        paragraphs.append(_filled(text.replace(" -0", " −0")))
        paragraphs.append(_picture(stem, figure))
    return "\n\n".join(paragraphs)


def with_results(text: str, numbers: Numbers) -> str:
    """Return the README's text with its generated parts written from these numbers."""
    story = tell_story(numbers)
    parts = {
        "story": _verdict_markdown(story),
        "readings": _readings_markdown(story, numbers),
        "figures": _figures_markdown(story, numbers),
    }

    def renewed(match: re.Match[str]) -> str:
        return f"{match['start']}\n\n{parts[match['name']]}\n\n{match['end']}"

    between_comments = r"(?P<start><!-- (?P<name>\w+):[^>]*-->).*?(?P<end><!-- end -->)"
    return re.sub(between_comments, renewed, text, flags=re.DOTALL)


def renew(results: Path) -> None:
    """Write the results' story into the README, and copy the pictures that it shows."""
    numbers = numbers_in(results / "numbers")
    files: dict[Path, str | bytes] = {
        README: with_results(README.read_text("utf-8"), numbers)
    }
    for stem, figure in captioned_figures(numbers).items():
        if "plain" in figure or figure["notebook"] == READINGS:
            name = f"{stem}.png"
            files[PICTURES / name] = (results / "figures" / name).read_bytes()
    write_files(files)
