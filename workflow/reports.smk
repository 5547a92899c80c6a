"""Rules that turn the notebooks' numbers into graded statements and two reports."""

NUMBERS = [
    f"{RESULTS}/numbers/{name}.json"
    for name in [*reported_notebooks(), "audit", "readings"]
]

# What both reports are built from, besides the numbers.
REPORT_INPUTS = [
    f"{RESULTS}/statements.json",
    "paper/figures.yaml",
    "paper/story.yaml",
    "workflow/scripts/story.py",
    "workflow/scripts/sentences.py",
    "workflow/scripts/report_data.py",
    "workflow/scripts/provenance.py",
]


rule claims:
    input:
        "paper/statements.yaml",
        "workflow/scripts/sentences.py",
        numbers=NUMBERS,
        script="workflow/scripts/gather.py",
    output:
        success_mark("claims"),
        lists=kept_outputs("claims.json", "statements.json"),
    log:
        f"{RESULTS}/logs/claims.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        python=sys.executable,
    message:
        "Grading the statements"
    shell:
        "{params.python:q} {input.script} {output.lists:q} "
        "{input.numbers:q} 2> {log:q}"


rule paper:
    input:
        REPORT_INPUTS,
        files_in("paper", "*.*"),
        numbers=NUMBERS,
        script="workflow/scripts/build_paper.py",
    output:
        success_mark("paper"),
        pdf=kept_outputs("paper.pdf"),
    log:
        f"{RESULTS}/logs/paper.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        python=sys.executable,
    message:
        "Typesetting the replication report"
    shell:
        "{params.python:q} {input.script} {output.pdf:q} {input.numbers:q} 2> {log:q}"


rule report_page:
    input:
        REPORT_INPUTS,
        files_in("workflow/templates", "*.j2"),
        "workflow/scripts/listings.py",
        "workflow/scripts/report_html.py",
        "notebooks/walkthrough/one_page.ipynb",
        f"{RESULTS}/paper.pdf",
        numbers=NUMBERS,
        script="workflow/scripts/build_report.py",
    output:
        success_mark("report_page"),
        page=kept_outputs("report.html"),
    log:
        f"{RESULTS}/logs/report_page.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        python=sys.executable,
        graph=rule_graph_as_json,
    message:
        "Building the reviewer's page"
    shell:
        "{params.python:q} {input.script} {output.page:q} {params.graph:q} "
        "{input.numbers:q} 2> {log:q}"
