"""The rule that checks the paper's figures against lib/one_page.py."""


rule audit:
    input:
        LIBRARY,
        PAGE,
        files_in("workflow/scripts", "audit_*.py"),
        "workflow/scripts/notebook_code.py",
        [f"{RESULTS}/trials/{notebook}.json" for notebook in AUDITED_NOTEBOOKS],
        script="workflow/scripts/audit.py",
    output:
        kept_outputs("numbers/audit.json", "audit.json"),
        figure_outputs("audit"),
        success_mark("audit"),
    log:
        f"{RESULTS}/logs/audit.log",
    threads: core_count()
    resources:
        mem_mb=2000,
        runtime=120,
    params:
        python=sys.executable,
        # The first output is RESULTS/numbers/audit.json.
        results=lambda wildcards, output: str(Path(output[0]).parents[1]),
        parameters=as_json_argument(SETTINGS["audit"] | {"seed": SETTINGS["seed"]}),
        notebooks=AUDITED_NOTEBOOKS,
    message:
        "Auditing the figures"
    shell:
        "{params.python:q} {input.script} {params.results:q} {params.parameters:q} "
        "{threads} {params.notebooks} 2> {log:q}"
