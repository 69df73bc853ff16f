"""Every job of a run, worked out from the config: its inputs and all that decides its output."""

import logging
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path, PurePosixPath
from typing import Any

from experiments.config.model import Config
from experiments.data.catalogue import Finder, catalogue
from experiments.data.datasets import DatasetSpec
from experiments.data.images import ImagesSpec, ListedImage, OwnImage
from experiments.data.storage import slug
from experiments.report.outputs import Figure, Output, Selection, Table
from experiments.report.results import MethodFiles, OutputSpec, StudyFiles, pictures_of
from experiments.report.scorecard import Listing, ScorecardSpec
from experiments.report.verdicts import published_file
from experiments.trials.methods import CompileSpec
from experiments.trials.runner import TrialsSpec
from experiments.workflow.fingerprint import source_of
from experiments.workflow.papers import all_outputs, all_papers
from experiments.workflow.specs import Job
from experiments.workflow.studies import Study, resolve


class Plan:
    """Jobs by their first file, and files by target."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.root = PurePosixPath(config.quick_run.output if config.quick else config.output)
        self.finder = Finder(**config.images.model_dump())
        found = all_outputs()
        self.outputs = {name: output for name, (output, _) in found.items()}
        self.studies, self._own_images = resolve(config, self.outputs)
        self.jobs: dict[str, Job] = {}
        self.targets: dict[str, list[str]] = {}
        planned = [output for output, module in found.values() if self._add(output, module)]
        self._add_scorecard(planned)

    def result(self, *parts: str) -> str:
        return str(self.root.joinpath("results", *parts))

    def figure(self, name: str) -> str:
        return str(self.root / "figures" / f"{name}.png")

    def _define(
        self, file: str, inputs: Iterable[str], code: list[Path], spec: Callable[[], Any]
    ) -> str:
        if file not in self.jobs:
            self.jobs[file] = Job(list(dict.fromkeys(inputs)), code, spec)
        return file

    def _image(self, name: str) -> str:
        file = self.result("images", f"{slug(name)}.npz")

        def spec() -> ImagesSpec:
            return ImagesSpec(
                sources={name: self._source(name)},
                folder=self.config.images.folder,
                crop=self.config.quick_run.crop if self.config.quick else None,
                output=file,
            )

        return self._define(file, [], [source_of("experiments.data.images")], spec)

    def _source(self, name: str) -> ListedImage | OwnImage:
        """Only now is a listed image's file looked for, or downloaded."""
        if name in self._own_images:
            return self._own_images[name]
        return ListedImage(catalogue()[name], self.finder.find(catalogue()[name]) is not None)

    def _trial_count(self, study: Study) -> int:
        trials = study.config.trials
        return min(trials, self.config.quick_run.trials) if self.config.quick else trials

    def _batch(self, study: Study, image: str) -> tuple[str, list[str]]:
        # On crops a job's start costs more than its trials, so the listed images share one.
        together = self.config.quick and image in study.config.images
        return ("all", study.config.images) if together else (slug(image), [image])

    def _dataset(self, name: str, image: str) -> str:
        study = self.studies[name]
        batch, images = self._batch(study, image)
        spec = DatasetSpec(
            images={image: self._image(image) for image in images},
            settings=study.config.settings(),
            trials=self._trial_count(study),
            seed=self.config.seed,
            output=self.result("datasets", name, f"{batch}.npz"),
        )
        code = [source_of("experiments.data.datasets")]
        return self._define(spec.output, spec.images.values(), code, lambda: spec)

    def _trials(self, name: str, image: str, label: str) -> str:
        study = self.studies[name]
        (batch, images), method = self._batch(study, image), study.methods[label]
        inputs, implementation = [self._dataset(name, image)], method.implementation
        if implementation.is_ours:
            marker = self.result("compiled", f"{implementation.origin}_{implementation.name}")
            code = [method.source, source_of("experiments.trials.methods")]
            inputs.append(
                self._define(marker, [], code, lambda: CompileSpec(implementation, marker))
            )
        file, settings = (
            self.result("trials", name, batch, f"{slug(label)}.csv"),
            study.settings_for(label),
        )
        spec = TrialsSpec(
            label=label,
            implementation=implementation,
            options=method.entry.options,
            sweep=method.entry.sweep,
            told=list(method.entry.told),
            dataset=inputs[0],
            images=images,
            settings=settings,
            trials=self._trial_count(study),
            measure=study.config.measure,
            clip=study.config.clip,
            pictured=[(i, s.label) for i in images for s in settings if method.entry.pictures],
            output=file,
            pictures=pictures_of(file),
        )
        code = [source_of("experiments.trials.runner"), method.source]
        return self._define(file, inputs, code, lambda: spec)

    def _files_behind(self, output: Output, selection: Selection) -> StudyFiles | None:
        """Describe the trials behind a selection, or return None if the config lacks them."""
        if (study := self.studies.get(selection.study)) is None:
            return None

        def choose(offered: dict[str, list[str] | None], wanted: Sequence[str]) -> list[str]:
            return [
                name
                for name, only_for in offered.items()
                if (output.id in only_for if only_for else not wanted or name in wanted)
            ]

        runnable = {k: m.only_for for k, m in study.methods.items() if study.settings_for(k)}
        settings = {setting.label: setting for setting in study.config.settings()}
        images, labels = choose(study.images, selection.images), choose(runnable, selection.methods)
        kept = choose(dict.fromkeys(settings), selection.settings)
        named = {*selection.images, *selection.methods, *selection.settings}
        missing = named - {*images, *labels, *kept}
        if not (images and labels and kept) or (missing and isinstance(output, Figure)):
            return None
        datasets = {image: self._dataset(selection.study, image) for image in images}
        methods = {
            label: MethodFiles(
                list(study.methods[label].entry.told),
                study.methods[label].entry.note,
                {datasets[i]: self._trials(selection.study, i, label) for i in images},
            )
            for label in labels
        }
        return StudyFiles(
            datasets=datasets, settings={k: settings[k] for k in kept}, methods=methods
        )

    def _add(self, output: Output, module: str) -> bool:
        described = {each.study: self._files_behind(output, each) for each in output.selections}
        studies = {name: study for name, study in described.items() if study}
        if lacking := described.keys() - studies.keys():
            logging.getLogger("snakemake.logging").warning(
                f"Leaving out {output.id}: studies.{min(lacking)} lacks what it shows."
            )
            return False
        names = [*output.images, *(i for study in studies.values() for i in study.datasets)]
        images = {name: self._image(name) for name in names}
        inputs = list(images.values())
        for study in studies.values():
            trials = [path for method in study.methods.values() for path in method.trials.values()]
            inputs += [*study.datasets.values(), *trials, *map(pictures_of, trials)]

        # Each output has an untracked file; asking for it makes a fresh clone recompute all.
        if isinstance(output, Table):
            published = published_file(output.repeats or output.id)
            code = [source_of("experiments.report.tables"), *[published] * published.exists()]
            files = [self.result("tables", f"{output.id}.{end}") for end in ("csv", "md", "tex")]
            files += [self.result("pages", f"{output.id}.html"), self._scores(output)]
        else:
            code = [source_of("experiments.report.figures")]
            files = [self.figure(output.id), self.result("drawn", output.id)]
        spec = OutputSpec(id=output.id, module=module, images=images, studies=studies, files=files)
        self._define(files[0], inputs, [*code, source_of(module)], lambda: spec)
        for target in {output.id, output.paper, "all"}:
            self.targets.setdefault(target, []).extend(files)
        return True

    def _scores(self, table: Table) -> str:
        return self.result("scores", f"{table.id}.csv")

    def _add_scorecard(self, planned: list[Output]) -> None:
        spec = ScorecardSpec(
            scores=[self._scores(output) for output in planned if isinstance(output, Table)],
            papers={key: paper.TITLE for key, paper in all_papers().items()},
            outputs=[
                Listing(o.id, o.paper, o.caption, getattr(o, "shows_images", None)) for o in planned
            ],
            output=self.result("scorecard.csv"),
            readme=self.result("README.md"),
        )
        code = [source_of("experiments.report.scorecard")]
        self._define(spec.output, spec.scores, code, lambda: spec)
        self.targets["scorecard"] = [spec.output, spec.readme, *spec.scores]
        self.targets["all"] = [*self.targets.get("all", []), spec.output, spec.readme]
