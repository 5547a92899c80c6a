"""Build every figure of Dupuis & Woan (2005), audit them, and write the reports.

`make` is the usual way to run this workflow. Given `--config search=FILE.yaml`, the
workflow runs a catalogue search instead.
"""

from snakemake.utils import min_version

min_version("9.0")

if "search" in config:

    include: "lib/cwbayes/search/rules.smk"

    rule all:
        input:
            rules.search.input,
        default_target: True

else:

    include: "workflow/settings.smk"
    include: "workflow/notebooks.smk"
    include: "workflow/audit.smk"
    include: "workflow/robustness.smk"
    include: "workflow/reports.smk"

    rule all:
        input:
            rules.audit.output,
            rules.readings.output,
            rules.claims.output,
            rules.paper.output,
            rules.report_page.output,
            [getattr(rules, notebook).output for notebook in FIGURES],
        message:
            "Everything is up to date"
        default_target: True
