"""The rules of `make robustness`, and the rule that shows its stored result."""

sys.path.append("workflow/scripts")
from readings import CHOICES_THAT_MATTER, all_runs

# The parameters of each run that some reading needs, by the run's name.
RUNS = {
    name: PARAMETERS[notebook] | changes
    for name, (notebook, changes) in all_runs(SETTINGS["robustness"]).items()
}


rule reading:
    input:
        LIBRARY,
        "workflow/scripts/notebook_code.py",
        script="workflow/scripts/run_reading.py",
        notebook="notebooks/figures/{notebook}.ipynb",
    output:
        f"{RESULTS}/readings/{{notebook}}/{{choices}}.json",
    log:
        f"{RESULTS}/logs/readings/{{notebook}}/{{choices}}.log",
    threads: 1
    resources:
        mem_mb=1000,
        runtime=15,
    params:
        python=sys.executable,
        parameters=lambda wildcards: json.dumps(
            RUNS[f"{wildcards.notebook}/{wildcards.choices}"], sort_keys=True
        ),
    message:
        "Reading the paper as {wildcards.choices}, in {wildcards.notebook}"
    shell:
        "{params.python:q} {input.script} {input.notebook} {output:q} "
        "{params.parameters:q} 2> {log:q}"


rule robustness:
    input:
        expand("{results}/readings/{run}.json", results=RESULTS, run=RUNS),
        "paper/statements.yaml",
        "workflow/scripts/readings.py",
        script="workflow/scripts/robustness.py",
    output:
        success_mark("robustness"),
        grades=kept_outputs("robustness.json"),
    log:
        f"{RESULTS}/logs/robustness.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        python=sys.executable,
        choices=as_json_argument(SETTINGS["robustness"]),
        parameters=as_json_argument(
            {notebook: PARAMETERS[notebook] for notebook in CHOICES_THAT_MATTER}
        ),
    message:
        "Grading every reading"
    shell:
        "{params.python:q} {input.script} {output.grades:q} {params.choices:q} "
        "{params.parameters:q} 2> {log:q}"


rule readings:
    input:
        LIBRARY,
        files_in("workflow/scripts", "robustness*.py"),
        "paper/statements.yaml",
        "paper/story.yaml",
        stored="results/reference/robustness.json",
        script="workflow/scripts/robustness_report.py",
    output:
        kept_outputs("numbers/readings.json"),
        figure_outputs("robustness"),
        success_mark("readings"),
    log:
        f"{RESULTS}/logs/readings.log",
    threads: 1
    resources:
        mem_mb=500,
        runtime=5,
    params:
        python=sys.executable,
        # The first output is RESULTS/numbers/readings.json.
        results=lambda wildcards, output: str(Path(output[0]).parents[1]),
    message:
        "Drawing the stored readings"
    shell:
        "{params.python:q} {input.script} {input.stored} {params.results:q} 2> {log:q}"
