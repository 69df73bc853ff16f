"""Every job of a run, worked out from the config: its inputs and all that decides its output."""

import json
import logging
from dataclasses import asdict, dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from experiments.catalogue import Finder, catalogue
from experiments.config import Config
from experiments.datasets import label as setting_label
from experiments.fingerprint import ROOT, fingerprint, source_of
from experiments.products import Figure, Product, Table, Use, all_products
from experiments.storage import slug
from experiments.studies import Study, resolve


@dataclass(frozen=True)
class Job:
    inputs: list[str]
    # JSON for `experiments.job`. Snakemake reruns the job when it changes.
    spec: str


class Plan:
    """Jobs by their first output, and files by target."""

    def __init__(self, config: Config) -> None:
        self.config = config
        self.root = PurePosixPath(config.quick_run.output if config.quick else config.output)
        self.finder = Finder(**config.images.model_dump())
        found = all_products()
        self.products = {name: product for name, (product, _) in found.items()}
        self.studies, self._user_images = resolve(config, self.products)
        self._image_names = {slug(name): name for name in (*catalogue(), *self._user_images)}
        self._jobs: dict[str, Job] = {}
        self.targets: dict[str, list[str]] = {}
        planned = [product for product, module in found.values() if self._add(product, module)]
        self._add_scorecard(planned)

    def result(self, *parts: str) -> str:
        return str(self.root.joinpath("results", *parts))

    def figure(self, name: str) -> str:
        return str(self.root / "figures" / f"{name}.png")

    def job(self, output: str) -> Job:
        return self._jobs[output]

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
        code = fingerprint(source_of("experiments.images"))
        return json.dumps(source | {"crop": crop, "output": self._image(name), "code": code})

    def _image(self, name: str) -> str:
        return self.result("images", f"{slug(name)}.npz")

    def _trial_count(self, study: Study) -> int:
        trials = study.config.trials
        return min(trials, self.config.quick_run.trials) if self.config.quick else trials

    def _define(self, output: str, inputs: list[str], code: list[Path], **spec: Any) -> str:
        if output not in self._jobs:
            text = json.dumps(spec | {"output": output, "code": fingerprint(*code)}, default=str)
            self._jobs[output] = Job(inputs, text)
        return output

    def _dataset(self, name: str, image: str) -> str:
        study = self.studies[name]
        return self._define(
            self.result("datasets", name, f"{slug(image)}.npz"),
            [self._image(image)],
            [source_of("experiments.datasets")],
            input=self._image(image),
            image=image,
            seed=self.config.seed,
            settings=study.config.settings(),
            trials=self._trial_count(study),
        )

    def _trials(self, name: str, image: str, label: str) -> str:
        study = self.studies[name]
        contender = study.contenders[label]
        # On crops a job's start costs more than its trials, so the listed images share one.
        together = self.config.quick and image in study.config.images
        images = study.config.images if together else [image]
        datasets = {each: self._dataset(name, each) for each in images}
        inputs, subject = list(datasets.values()), contender.subject
        if subject["origin"] != "user":
            marker = self.result("compiled", f"{subject['origin']}_{subject['name']}")
            code = [contender.source, source_of("experiments.subjects")]
            inputs.append(self._define(marker, [], code, subject=subject))
        stem = self.result("trials", name, "all" if together else slug(image), slug(label))
        entry = contender.entry.model_dump(include={"options", "told", "sweep", "pictures"})
        return self._define(
            f"{stem}.csv",
            inputs,
            [source_of("experiments.trials"), contender.source],
            pictures=f"{stem}.npz",
            label=label,
            entry=entry | {"subject": subject},
            datasets=datasets,
            settings=study.settings_for(label),
            trials=self._trial_count(study),
            measure=study.config.measure,
            clip=study.config.clip,
        )

    def _evidence(self, product: Product, use: Use) -> dict[str, Any] | None:
        """Describe the trials behind one use, or return None if the config lacks what it needs."""
        if (study := self.studies.get(use.study)) is None:
            return None

        def choose(offered: dict[str, list[str] | None], wanted: Any) -> list[str]:
            return [
                name
                for name, only_for in offered.items()
                if (product.id in only_for if only_for else not wanted or name in wanted)
            ]

        runnable = {k: c.only_for for k, c in study.contenders.items() if study.settings_for(k)}
        settings = {setting_label(setting): setting for setting in study.config.settings()}
        images, labels = choose(study.images, use.images), choose(runnable, use.methods)
        kept = choose(dict.fromkeys(settings), use.settings)
        missing = {*use.images, *use.methods, *use.settings} - {*images, *labels, *kept}
        if not (images and labels and kept) or (missing and isinstance(product, Figure)):
            return None
        return {
            "datasets": {image: self._dataset(use.study, image) for image in images},
            "settings": {name: settings[name] for name in kept},
            "methods": {
                k: study.contenders[k].entry.model_dump(include={"told", "note"}) for k in labels
            },
            "trials": {k: {i: self._trials(use.study, i, k) for i in images} for k in labels},
        }

    def _add(self, product: Product, module: str) -> bool:
        described = {use.study: self._evidence(product, use) for use in product.uses}
        studies = {name: study for name, study in described.items() if study}
        if lacking := described.keys() - studies.keys():
            logging.getLogger("snakemake.logging").warning(
                f"Leaving out {product.id}: studies.{min(lacking)} lacks what it shows."
            )
            return False
        names = [*product.images, *(i for study in studies.values() for i in study["datasets"])]
        images = {name: self._image(name) for name in names}
        inputs = list(images.values())
        for study in studies.values():
            inputs += study["datasets"].values()
            trials = [path for paths in study["trials"].values() for path in paths.values()]
            inputs += [*trials, *(path.removesuffix("csv") + "npz" for path in trials)]

        # Each product has an untracked file; asking for it makes a fresh clone recompute all.
        if isinstance(product, Table):
            output = self.result("tables", f"{product.id}.csv")
            published = ROOT / "experiments" / "published" / f"{product.repeats or product.id}.csv"
            code = [source_of("experiments.tables"), *([published] if published.exists() else [])]
            files = [output, *(output.removesuffix("csv") + end for end in ("md", "tex"))]
            files += [self.result("pages", f"{product.id}.html"), self._scores(product)]
        else:
            output, code = self.figure(product.id), [source_of("experiments.figures")]
            files = [output, self.result("drawn", product.id)]
        spec = {"id": product.id, "module": module, "files": files}
        inputs = list(dict.fromkeys(inputs))
        self._define(
            output, inputs, [*code, source_of(module)], **spec, images=images, studies=studies
        )
        for target in {product.id, product.paper, "all"}:
            self.targets.setdefault(target, []).extend(files)
        return True

    def _scores(self, table: Table) -> str:
        return self.result("scores", f"{table.id}.csv")

    def _add_scorecard(self, planned: list[Product]) -> None:
        scores = [self._scores(product) for product in planned if isinstance(product, Table)]
        output = self._define(
            self.result("scorecard.csv"),
            scores,
            [source_of("experiments.scorecard")],
            scores=scores,
            readme=self.result("README.md"),
            products=[
                {"id": p.id, "caption": p.caption, "shows_images": getattr(p, "shows_images", None)}
                for p in planned
            ],
        )
        self.targets["scorecard"] = [output, self.result("README.md"), *scores]
        self.targets["all"] = self.targets.get("all", []) + self.targets["scorecard"][:2]
