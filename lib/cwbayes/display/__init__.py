"""A posterior as text or HTML, from the plain numbers of `Posterior.summary`."""

from cwbayes.display.formats import as_html, as_text

__all__ = ["as_html", "as_text"]
