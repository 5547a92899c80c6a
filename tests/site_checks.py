"""The site and report.html in Chromium. tests/workflow/test_make.py runs these on the build that it already has."""

import json
import re
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest

import cwbayes
from browser import PHONE, chromium, scrolls_sideways, watched_page

BROKEN_IMAGES = "[...document.images].filter((image) => image.complete && !image.naturalWidth).map((image) => image.src)"
# What a reader sees outside code, with hints and solutions too.
PROSE = """() => {
    const copy = document.body.cloneNode(true);
    copy.querySelectorAll("pre, code, mjx-container, script, style").forEach((node) => node.remove());
    return copy.textContent;
}"""


class Links(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.anchors, self.targets = {"", "top"}, set()
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        values = dict(attributes)
        self.anchors.add(values.get("id"))
        self.targets |= {values[key] for key in ("href", "src") if values.get(key)}


def pages(site):
    return sorted(path for path in site.rglob("*.html") if "_static" not in path.parts)


class SiteChecks:
    @pytest.fixture(scope="class")
    @classmethod
    def site(cls, checkout):
        result = checkout.make("site")
        assert "WARNING" not in result.stderr and "site/index.html" in result.stdout
        return checkout.results / "site"

    @pytest.fixture(scope="class")
    @classmethod
    def browser(cls):
        with chromium() as started:
            yield started

    def test_every_link_and_anchor_leads_somewhere_inside_the_site(self, site):
        found, broken = {path: Links(path) for path in pages(site)}, []
        for path, links in found.items():
            for url in map(urlsplit, links.targets):
                target = (
                    (path.parent / unquote(url.path)).resolve() if url.path else path
                )
                has_anchor = (
                    target not in found
                    or target.name == "explorer.html"
                    or unquote(url.fragment) in found[target].anchors
                )
                if not url.scheme and not (
                    target.is_file() and target.is_relative_to(site) and has_anchor
                ):
                    broken.append(f"{path.relative_to(site)}: {url.geturl()}")
        assert not broken, "\n".join(broken)

    def test_it_has_every_page_statement_and_public_name(self, site, checkout):
        sources = [
            *checkout.root.glob("docs/*.md"),
            *checkout.root.glob("notebooks/*/*.ipynb"),
        ]
        assert all(
            (site / path.relative_to(checkout.root).with_suffix(".html")).exists()
            for path in sources
        )
        statements = json.loads(
            (checkout.results / "statements.json").read_text("utf-8")
        )
        wanted = {"statement-" + one["id"].replace("_", "-") for one in statements}
        assert wanted <= Links(site / "statements.html").anchors
        assert {
            f"cwbayes.{name}" for name in cwbayes.__all__ if name != "plot"
        } <= Links(site / "reference.html").anchors

    def test_no_page_shows_nbgraders_markers_or_where_it_was_built(
        self, site, checkout
    ):
        unwanted = re.compile(
            rf"(BEGIN|END) (SOLUTION|HIDDEN)|{re.escape(str(checkout.root))}|\.site-"
        )
        assert [
            path.name
            for path in pages(site)
            if unwanted.search(path.read_text("utf-8"))
        ] == []

    def test_every_page_reads_offline_with_its_maths_and_fits_a_phone(
        self, site, browser
    ):
        formulas, faults = 0, []
        with watched_page(browser, **PHONE) as page:
            for path in pages(site):
                if "_modules" in path.parts or path.name in (
                    "explorer.html",
                    "report.html",
                    "search.html",
                ):
                    continue
                page.goto(path.as_uri())
                page.evaluate("window.MathJax?.startup?.promise")
                formulas += page.locator("mjx-container svg").count()
                raw_tex = re.findall(r"\\[a-z(\[]+|\$[^$]*\$", page.evaluate(PROSE))
                errors = page.locator(
                    '[data-mjx-error], mjx-container [fill="red"]'
                ).all_text_contents()
                wide = ["scrolls sideways"] * scrolls_sideways(page)
                faults += [
                    f"{path.name}: {fault}"
                    for fault in raw_tex + errors + wide + page.evaluate(BROKEN_IMAGES)
                ]
        assert not faults, "\n".join(faults)
        assert formulas > 100

    def test_the_search_works_from_disk_and_the_sidebar_leads_to_the_explorer(
        self, site, browser
    ):
        with watched_page(browser) as page:
            page.goto(f"{(site / 'search.html').as_uri()}?q=barycentre")
            page.locator("#search-results a[href*='02_barycentring']").first.click()
            page.get_by_role("link", name="Explore in your browser").first.click()
            assert float(page.inner_text("#h95")) > 0

    def test_the_menu_opens_on_a_phone(self, site, browser):
        with watched_page(browser, **PHONE) as page:
            page.goto((site / "index.html").as_uri())
            page.locator(".primary-toggle:visible").first.tap()
            page.get_by_role(
                "link", name="The figures and tables", exact=True
            ).first.tap()
            page.wait_for_url("**/figures.html")

    def test_solutions_are_folded_until_asked_for(self, site, browser):
        with watched_page(browser) as page:
            page.goto((site / "notebooks/tutorials/04_posterior.html").as_uri())
            solution = page.locator("details", has_text="Show the solution").first
            assert not solution.locator("pre").first.is_visible()
            solution.locator("summary").click()
            assert solution.locator("pre").first.is_visible()

    @pytest.mark.parametrize("screen", [{}, PHONE], ids=["laptop", "phone"])
    def test_the_reviewers_page_shows_every_statement_and_figure(
        self, checkout, browser, screen
    ):
        statements = json.loads(
            (checkout.results / "statements.json").read_text("utf-8")
        )
        with watched_page(browser, **screen) as page:
            page.goto((checkout.results / "report.html").as_uri())
            for one in statements:
                assert (
                    one["grade"] in page.inner_text(f"#statement-{one['id']}").lower()
                )
            for figure in Path(checkout.results, "figures").glob("*.png"):
                assert page.locator(f"#figure-{figure.stem} img").is_visible()
            assert page.evaluate(BROKEN_IMAGES) == [] and not scrolls_sideways(page)
