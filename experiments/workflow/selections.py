"""The files of trials that a table, a figure or a claim reads."""

from collections.abc import Iterable, Mapping, Sequence

from experiments.report.outputs import Figure, Output, Selection
from experiments.report.results import MethodFiles, ResultsSpec, StudyFiles
from experiments.workflow.study import Image, Method, Study
from experiments.workflow.study_jobs import StudyJobs


def files_behind(
    jobs: StudyJobs, styles: dict[str, int], output: Output | None, selection: Selection
) -> StudyFiles | None:
    """Describe the trials behind a selection, or return None if the config lacks them."""
    study, shown_in = jobs.study, output.id if output else None

    def choose(offered: Mapping[str, Image | Method], wanted: Sequence[str]) -> list[str]:
        return [
            name
            for name, item in offered.items()
            if (shown_in in item.only_for if item.only_for else not wanted or name in wanted)
        ]

    runnable = {label: m for label, m in study.methods.items() if study.settings_for(label)}
    images, labels = choose(study.images, selection.images), choose(runnable, selection.methods)
    settings = {
        setting.label: setting
        for setting in study.settings
        if not selection.settings or setting.label in selection.settings
    }
    named = {*selection.images, *selection.methods, *selection.settings}
    missing = named - {*images, *labels, *settings}
    if not (images and labels and settings) or (missing and isinstance(output, Figure)):
        return None
    shown = []
    if isinstance(output, Figure) and output.pictured:
        shown = study.panels or output.pictured(images, list(settings.values()))
        jobs.pictured.update((case.image, case.setting) for case in shown)
    datasets = {image: jobs.datasets[image] for image in images}
    return StudyFiles(
        datasets=datasets,
        settings=settings,
        methods={label: _method_files(jobs, styles, label, images) for label in labels},
        measure=study.config.measure,
        metrics=study.metrics,
        clip=study.config.clip,
        sets={name: [k for k in own if k in datasets] for name, own in study.sets.items()},
        shown=shown,
        tuned_on=list(study.validation.sets) if study.validation else [],
    )


def _method_files(
    jobs: StudyJobs, styles: dict[str, int], label: str, images: Iterable[str]
) -> MethodFiles:
    method, files = jobs.study.methods[label], jobs.trials(label)
    by_file: dict[str, list[str]] = {}
    for image in images:
        by_file.setdefault(files[image], []).append(image)
    title, entry = method.title(label), method.entry
    # A user's study has few methods, which get the most distinct colours.
    style = list(jobs.study.methods).index(label) if jobs.study.is_own else styles[title]
    return MethodFiles(
        title=title,
        latex=method.latex,
        style=style,
        told=[fact for fact in entry.told if fact != "seed"],
        axes=entry.axes,
        note=entry.note,
        sweep=entry.sweep,
        choice=jobs.choice(label),
        is_rival=method.implementation.is_rival,
        has_gpu=bool(entry.resources.gpu or entry.resources.gpu_model),
        trials=by_file,
    )


def inputs_of(spec: ResultsSpec) -> list[str]:
    files = list(spec.images.values())
    for study in spec.studies.values():
        trials = [path for method in study.methods.values() for path in method.trials]
        files += [*study.datasets.values(), *trials]
        files += [method.choice for method in study.methods.values() if method.choice]
    return files


def styles_of(studies: list[Study]) -> dict[str, int]:
    """Number the methods' titles. A user's come last, so that they change no other's style."""
    ranked = sorted(
        (
            (
                study.is_own or not method.implementation.is_ours,
                study.config.measure != "detection",
            ),
            place,
            order,
            method.title(label),
        )
        for place, study in enumerate(studies)
        for order, (label, method) in enumerate(study.methods.items())
    )
    return {title: k for k, title in enumerate(dict.fromkeys(title for *_, title in ranked))}
