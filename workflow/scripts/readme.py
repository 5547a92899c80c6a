"""Renew the parts of the README that show results: the story and the six figures.

Each part lies between two HTML comments that name it. `make reference` calls `renew`.
"""

import re
import textwrap
from pathlib import Path

from cwbayes._atomic import write_files
from gather import Numbers, captioned_figures, read_numbers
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


def _verdict_markdown(story: Story) -> str:
    verdict = f"**{story.verdict}** {story.evidence} {story.audit}"
    header, *rows = (f"| {' | '.join(row)} |" for row in story.table)
    rule = "|" + "---|" * len(story.table[0])
    differences = [_filled(f"- {text}", indent="  ") for text in story.differences]

    paragraphs = [
        _filled(story.summary),
        _filled(verdict),
        "\n".join([header, rule, *rows]),
        _filled(story.table_note),
        "What differed:",
        "\n".join(differences),
    ]
    return "\n\n".join(paragraphs)


def _figures_markdown(story: Story, numbers: Numbers) -> str:
    paragraphs = [_filled(story.symbols)]
    for stem, figure in captioned_figures(numbers).items():
        if "plain" not in figure:
            continue
        label = figure["label"]
        text = f"**Fig. {label}.** {figure['plain']} {figure['remark']}"
        width = _NARROW_WIDTH if label in _NARROW_FIGURES else _FULL_WIDTH
        source = (PICTURES / f"{stem}.png").as_posix()
        paragraphs.append(_filled(text.replace(" -0", " −0")))
        paragraphs.append(f'<img src="{source}" width="{width}" alt="{figure["alt"]}">')
    return "\n\n".join(paragraphs)


def with_results(text: str, numbers: Numbers) -> str:
    """Return the README's text with its generated parts written from these numbers."""
    story = tell_story(numbers)
    parts = {
        "story": _verdict_markdown(story),
        "figures": _figures_markdown(story, numbers),
    }

    def renewed(match: re.Match[str]) -> str:
        return f"{match['start']}\n\n{parts[match['name']]}\n\n{match['end']}"

    between_comments = (
        r"(?P<start><!-- (?P<name>story|figures):[^>]*-->).*?(?P<end><!-- end -->)"
    )
    return re.sub(between_comments, renewed, text, flags=re.DOTALL)


def renew(results: Path) -> None:
    """Write the results' story into the README, and copy the pictures that it shows."""
    numbers = read_numbers(sorted(results.glob("numbers/*.json")))
    files: dict[Path, str | bytes] = {
        README: with_results(README.read_text("utf-8"), numbers)
    }
    for stem, figure in captioned_figures(numbers).items():
        if "plain" in figure:
            name = f"{stem}.png"
            files[PICTURES / name] = (results / "figures" / name).read_bytes()
    write_files(files)
