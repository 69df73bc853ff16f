"""Every job of a run, worked out from the config: its inputs and all that decides its file."""

import json
import logging
from dataclasses import asdict, dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from experiments.config.model import Config
from experiments.data.catalogue import Finder, catalogue
from experiments.data.datasets import label as setting_label
from experiments.data.storage import slug
from experiments.report.outputs import Figure, Output, Selection, Table
from experiments.report.verdicts import published_file
from experiments.workflow.fingerprint import fingerprint, source_of
from experiments.workflow.papers import all_outputs, all_papers
from experiments.workflow.studies import Study, resolve


@dataclass(frozen=True)
class Job:
    inputs: list[str]
    # JSON for `experiments.workflow.job`. Snakemake reruns the job when it changes.
    spec: str


class Plan:
    """Jobs by their first file, and files by target."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.root = PurePosixPath(config.quick_run.output if config.quick else config.output)
        self.finder = Finder(**config.images.model_dump())
        found = all_outputs()
        self.outputs = {name: output for name, (output, _) in found.items()}
        self.studies, self._user_images = resolve(config, self.outputs)
        self._image_names = {slug(name): name for name in (*catalogue(), *self._user_images)}
        self._jobs: dict[str, Job] = {}
        self.targets: dict[str, list[str]] = {}
        planned = [output for output, module in found.values() if self._add(output, module)]
        self._add_scorecard(planned)

    def result(self, *parts: str) -> str:
        return str(self.root.joinpath("results", *parts))

    def figure(self, name: str) -> str:
        return str(self.root / "figures" / f"{name}.png")

    def job(self, file: str) -> Job:
        return self._jobs[file]

    def image_spec(self, image_slug: str) -> str:
        """Return an image job's spec. Only now is its file looked for, or downloaded."""
        name = self._image_names[image_slug]
        if name in self._user_images:
            source = self._user_images[name]
        else:
            entry = catalogue()[name]
            real = self.finder.find(entry) is not None
            source = {"entry": asdict(entry), "real": real, "folder": self.config.images.folder}
        crop = self.config.quick_run.crop if self.config.quick else None
        code = fingerprint(source_of("experiments.data.images"))
        return json.dumps(source | {"crop": crop, "output": self._image(name), "code": code})

    def _image(self, name: str) -> str:
        return self.result("images", f"{slug(name)}.npz")

    def _trial_count(self, study: Study) -> int:
        trials = study.config.trials
        return min(trials, self.config.quick_run.trials) if self.config.quick else trials

    def _define(self, file: str, inputs: list[str], code: list[Path], **spec: Any) -> str:
        if file not in self._jobs:
            text = json.dumps(spec | {"output": file, "code": fingerprint(*code)}, default=str)
            self._jobs[file] = Job(inputs, text)
        return file

    def _dataset(self, name: str, image: str) -> str:
        study = self.studies[name]
        return self._define(
            self.result("datasets", name, f"{slug(image)}.npz"),
            [self._image(image)],
            [source_of("experiments.data.datasets")],
            input=self._image(image),
            image=image,
            seed=self.config.seed,
            settings=study.config.settings(),
            trials=self._trial_count(study),
        )

    def _trials(self, name: str, image: str, label: str) -> str:
        study = self.studies[name]
        method = study.methods[label]
        # On crops a job's start costs more than its trials, so the listed images share one.
        together = self.config.quick and image in study.config.images
        images = study.config.images if together else [image]
        datasets = {each: self._dataset(name, each) for each in images}
        inputs, implementation = list(datasets.values()), method.implementation
        if implementation["origin"] != "user":
            marker = self.result("compiled", f"{implementation['origin']}_{implementation['name']}")
            code = [method.source, source_of("experiments.trials.methods")]
            inputs.append(self._define(marker, [], code, implementation=implementation))
        stem = self.result("trials", name, "all" if together else slug(image), slug(label))
        entry = method.entry.model_dump(include={"options", "told", "sweep", "pictures"})
        return self._define(
            f"{stem}.csv",
            inputs,
            [source_of("experiments.trials.runner"), method.source],
            pictures=f"{stem}.npz",
            label=label,
            entry=entry | {"implementation": implementation},
            datasets=datasets,
            settings=study.settings_for(label),
            trials=self._trial_count(study),
            measure=study.config.measure,
            clip=study.config.clip,
        )

    def _trials_behind(self, output: Output, selection: Selection) -> dict[str, Any] | None:
        """Describe the trials behind a selection, or return None if the config lacks them."""
        if (study := self.studies.get(selection.study)) is None:
            return None

        def choose(offered: dict[str, list[str] | None], wanted: Any) -> list[str]:
            return [
                name
                for name, only_for in offered.items()
                if (output.id in only_for if only_for else not wanted or name in wanted)
            ]

        runnable = {k: c.only_for for k, c in study.methods.items() if study.settings_for(k)}
        settings = {setting_label(setting): setting for setting in study.config.settings()}
        images, labels = choose(study.images, selection.images), choose(runnable, selection.methods)
        kept = choose(dict.fromkeys(settings), selection.settings)
        missing = {*selection.images, *selection.methods, *selection.settings} - {
            *images,
            *labels,
            *kept,
        }
        if not (images and labels and kept) or (missing and isinstance(output, Figure)):
            return None
        return {
            "datasets": {image: self._dataset(selection.study, image) for image in images},
            "settings": {name: settings[name] for name in kept},
            "methods": {
                k: study.methods[k].entry.model_dump(include={"told", "note"}) for k in labels
            },
            "trials": {k: {i: self._trials(selection.study, i, k) for i in images} for k in labels},
        }

    def _add(self, output: Output, module: str) -> bool:
        described = {
            selection.study: self._trials_behind(output, selection)
            for selection in output.selections
        }
        studies = {name: study for name, study in described.items() if study}
        if lacking := described.keys() - studies.keys():
            logging.getLogger("snakemake.logging").warning(
                f"Leaving out {output.id}: studies.{min(lacking)} lacks what it shows."
            )
            return False
        names = [*output.images, *(i for study in studies.values() for i in study["datasets"])]
        images = {name: self._image(name) for name in names}
        inputs = list(images.values())
        for study in studies.values():
            inputs += study["datasets"].values()
            trials = [path for paths in study["trials"].values() for path in paths.values()]
            inputs += [*trials, *(path.removesuffix("csv") + "npz" for path in trials)]

        # Each output has an untracked file; asking for it makes a fresh clone recompute all.
        if isinstance(output, Table):
            file = self.result("tables", f"{output.id}.csv")
            published = published_file(output.repeats or output.id)
            code = [
                source_of("experiments.report.tables"),
                *([published] if published.exists() else []),
            ]
            files = [file, *(file.removesuffix("csv") + end for end in ("md", "tex"))]
            files += [self.result("pages", f"{output.id}.html"), self._scores(output)]
        else:
            file, code = self.figure(output.id), [source_of("experiments.report.figures")]
            files = [file, self.result("drawn", output.id)]
        spec = {"id": output.id, "module": module, "files": files}
        inputs = list(dict.fromkeys(inputs))
        self._define(
            file, inputs, [*code, source_of(module)], **spec, images=images, studies=studies
        )
        for target in {output.id, output.paper, "all"}:
            self.targets.setdefault(target, []).extend(files)
        return True

    def _scores(self, table: Table) -> str:
        return self.result("scores", f"{table.id}.csv")

    def _add_scorecard(self, planned: list[Output]) -> None:
        scores = [self._scores(output) for output in planned if isinstance(output, Table)]
        file = self._define(
            self.result("scorecard.csv"),
            scores,
            [source_of("experiments.report.scorecard")],
            scores=scores,
            papers={key: paper.TITLE for key, paper in all_papers().items()},
            readme=self.result("README.md"),
            outputs=[
                {"id": p.id, "caption": p.caption, "shows_images": getattr(p, "shows_images", None)}
                for p in planned
            ],
        )
        self.targets["scorecard"] = [file, self.result("README.md"), *scores]
        self.targets["all"] = self.targets.get("all", []) + self.targets["scorecard"][:2]
