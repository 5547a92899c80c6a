"""One rule for each figure notebook, named after the notebook."""

# Snakemake starts the highest priority first. These notebooks take the longest.
PRIORITIES = {"calibration": 3, "sensitivity": 2, "covariance": 1}

for notebook in FIGURES:

    rule:
        name:
            notebook
        input:
            LIBRARY,
            [PAGE] if notebook in AUDITED_NOTEBOOKS else [],
            "workflow/scripts/run_notebook.py",
            script="workflow/scripts/build_figures.py",
            notebook=f"notebooks/figures/{notebook}.ipynb",
        output:
            notebook_outputs(notebook),
        log:
            f"{RESULTS}/logs/{notebook}.log",
        priority: PRIORITIES.get(notebook, 0)
        threads: 1
        resources:
            mem_mb=1000,
            runtime=15,
        params:
            python=sys.executable,
            # The first output is RESULTS/numbers/NOTEBOOK.json.
            results=lambda wildcards, output: str(Path(output[0]).parents[1]),
            parameters=as_json_argument(PARAMETERS[notebook]),
        message:
            f"Running the notebook {notebook}"
        shell:
            "{params.python:q} {input.script} {input.notebook} {params.results:q} "
            "{params.parameters:q} 2> {log:q}"
