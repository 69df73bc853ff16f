from experiments.products import PAPERS

PYTHON = sys.executable
JOB = str(PACKAGES / "experiments/job.py")


wildcard_constraints:
    study="[^/]+",
    image="[^/]+",
    method="[^/]+",
    subject="[^/]+",
    id="[^/]+",


def inputs_of(pattern):
    return lambda wildcards: PLAN.job(pattern.format(**wildcards)).inputs


def spec_of(pattern):
    return lambda wildcards: PLAN.job(pattern.format(**wildcards)).spec


def in_report(path):
    return report(
        path,
        caption="caption.rst",
        category=lambda wildcards: PAPERS[PLAN.products[wildcards.id].paper],
        labels={"id": "{id}"},
    )


def caption_of(wildcards):
    return PLAN.products[wildcards.id].caption
