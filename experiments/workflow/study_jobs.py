"""The jobs of one study: images → datasets → trials, in batches."""

import math
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

from experiments.config.errors import UserError
from experiments.data.catalogue import Entry, catalogue
from experiments.data.datasets import DatasetSpec
from experiments.data.digests import digests_of, paths_in, short_hash
from experiments.data.finder import Finder
from experiments.data.folders import OwnImage
from experiments.data.images import SCENES, ImagesSpec, ListedImage
from experiments.data.kernels import find_kernel
from experiments.data.storage import slug
from experiments.report.results import validation_name
from experiments.trials.ledger import revision_of
from experiments.trials.methods import CompileSpec
from experiments.trials.metrics import Metric
from experiments.trials.runner import TrialsSpec
from experiments.workflow import batches
from experiments.workflow.code_hash import fingerprint, source_of
from experiments.workflow.custom import file_of
from experiments.workflow.rivals import versions_of, weights_for
from experiments.workflow.specs import Jobs
from experiments.workflow.study import Image, Method, Study


class ImageJobs:
    """The jobs that read images. A listed file is looked for only when its job is asked for."""

    def __init__(self, jobs: Jobs, folders: list[str], finder: Finder, crop: int | None) -> None:
        self._jobs, self._folders, self.finder, self.crop = jobs, folders, finder, crop

    def define(self, name: str, sources: dict[str, Entry | OwnImage]) -> str:
        file = self._jobs.result("sources", f"{name}.npz")
        code = [source_of("experiments.data.images")]
        if any(isinstance(source, Entry) and source.scene for source in sources.values()):
            code.append(source_of(SCENES))
        return self._jobs.define(file, [], code, partial(self._spec, file, sources))

    def can_be_had(self, source: Entry | OwnImage) -> bool:
        return isinstance(source, OwnImage) or bool(source.stand_in) or self.is_at_hand(source)

    def is_at_hand(self, entry: Entry) -> bool:
        return all(self.finder.find(file, bool(entry.stand_in)) for file in entry.downloads)

    def _spec(self, file: str, sources: dict[str, Entry | OwnImage]) -> ImagesSpec:
        for name, source in sources.items():
            if not self.can_be_had(source):
                raise UserError(f"{name} is not at hand, cannot be downloaded and has no stand-in")
        located: dict[str, ListedImage | OwnImage] = {
            name: ListedImage(source, self.is_at_hand(source))
            if isinstance(source, Entry)
            else source
            for name, source in sources.items()
        }
        return ImagesSpec(sources=located, folders=self._folders, crop=self.crop, output=file)


@dataclass(frozen=True)
class Batch:
    name: str
    images: dict[str, str]  # The file that holds each.


class StudyJobs:
    def __init__(
        self, name: str, study: Study, jobs: Jobs, images: ImageJobs, trials: int, seed: int
    ) -> None:
        self.name, self.study = name, study
        self._jobs, self.images, self.trial_count, self._seed = jobs, images, trials, seed
        self.validation: StudyJobs | None = None
        if study.validation:
            own = validation_name(name), study.validation
            self.validation = StudyJobs(*own, jobs, images, trials, seed)
        self._cases = sum(len(setting.draws(trials)) for setting in study.settings)
        self._trial_files: dict[str, dict[str, str]] = {}
        # The cases of which figures show every method's result.
        self.pictured: set[tuple[str, str]] = set()

    @cached_property
    def batches(self) -> list[Batch]:
        collections: dict[str | None, list[str]] = defaultdict(list)
        for name, image in self.study.images.items():
            collections[image.collection].append(name)
        return [b for key, names in collections.items() for b in self._batches_of(key, names)]

    @cached_property
    def image_files(self) -> dict[str, str]:
        return {image: file for batch in self.batches for image, file in batch.images.items()}

    @cached_property
    def datasets(self) -> dict[str, str]:
        """Each image's dataset."""
        files = [self._dataset(batch) for batch in self.batches]
        return {
            i: file for batch, file in zip(self.batches, files, strict=True) for i in batch.images
        }

    def trials(self, label: str) -> dict[str, str]:
        """Return the file that holds a method's trials on each image."""
        if label not in self._trial_files:
            what = self.study.methods[label].implementation
            is_slow = what.program or what.is_rival
            most = batches.SAMPLES_A_PROGRAM_JOB if is_slow else batches.SAMPLES_A_JOB
            files = self._trial_files[label] = {}
            for batch in self.batches:
                for key, images in batches.split(self._work(batch.images), most):
                    part = f"{batch.name}.{key}".rstrip(".")
                    files |= dict.fromkeys(images, self._trials_job(label, part, images))
        return self._trial_files[label]

    def choice(self, label: str) -> str | None:
        """Return the file of a method's tuned options, if it is tuned."""
        is_tuned = self.validation and label in self.validation.study.methods
        return self._jobs.result("tuned", self.name, f"{slug(label)}.json") if is_tuned else None

    def ledgers(self, label: str) -> str:
        return self._jobs.result("trials", self.name, ".finished", slug(label))

    def _work(self, names: Iterable[str]) -> dict[str, int]:
        return {name: self._cases * self._samples(self.study.images[name]) for name in names}

    def _samples(self, image: Image) -> int:
        side = self.images.crop or math.inf
        return max(int(math.prod(min(n, side) for n in image.shape)), batches.LEAST_SAMPLES)

    def _batches_of(self, collection: str | None, names: list[str]) -> Iterator[Batch]:
        def read(file: str, images: list[str]) -> dict[str, str]:
            sources = {name: self.study.images[name].source for name in images}
            return dict.fromkeys(images, self.images.define(file, sources))

        if collection is None and not (self.study.is_own or self.images.crop):
            # A paper's image has enough trials for a job, and one table may need only that image.
            yield from (Batch(slug(name), read(slug(name), [name])) for name in names)
            return
        for key, images in batches.split(self._work(names), batches.SAMPLES_A_JOB):
            name = f"{collection or 'all'}-{key}".rstrip("-")
            if images[0] not in catalogue():
                yield Batch(name, read(name, images))
            else:
                yield Batch(name, {image: read(slug(image), [image])[image] for image in images})

    def _dataset(self, batch: Batch) -> str:
        study, file = self.study, self._jobs.result("datasets", self.name, f"{batch.name}.npz")

        def spec() -> DatasetSpec:
            levels = [s.levels for s in study.settings if s.kind in study.functions]
            return DatasetSpec(
                images=batch.images,
                settings=study.settings,
                trials=self.trial_count,
                seed=self._seed,
                functions=study.functions,
                files=digests_of([*study.noise_files, *filter(os.path.isfile, paths_in(levels))]),
                kernels={
                    name: find_kernel(name, self.images.finder).tolist() for name in study.blurs
                },
                output=file,
            )

        code = [source_of("experiments.data.datasets"), *map(file_of, study.functions.values())]
        return self._jobs.define(file, batch.images.values(), code, spec)

    def _compiled(self, method: Method) -> list[str]:
        """The papers' many jobs would each compile the method, so one job does it first."""
        what = method.implementation
        if not what.is_ours or what.is_rival or self.study.is_own:
            return []
        spec = CompileSpec(what, self._jobs.result("compiled", f"{what.origin}_{what.name}"))
        code = [source_of("experiments.trials.methods"), *method.code]
        return [self._jobs.define(spec.output, [], code, lambda: spec)]

    def _trials_job(self, label: str, part: str, images: list[str]) -> str:
        study, method = self.study, self.study.methods[label]
        what, entry, chosen = method.implementation, method.entry, self.choice(label)
        file = self._jobs.result("trials", self.name, part, f"{slug(label)}.csv")
        dataset, code = self.datasets[images[0]], [source_of("experiments.trials.runner")]
        code += method.code

        def spec() -> TrialsSpec:
            settings = study.settings_for(label)
            cases = [(image, setting.label) for image in images for setting in settings]
            return TrialsSpec(
                label=label,
                implementation=replace(what, weights=weights_for(what, study, self.images.finder)),
                code=short_hash(fingerprint(*code), digests_of(method.files), versions_of(what)),
                options=entry.options,
                sweep={} if chosen else entry.sweep,
                chosen=chosen,
                named_files=digests_of(paths_in([entry.options, entry.sweep])),
                told=list(entry.told),
                axes=entry.axes,
                dataset=dataset,
                images=images,
                settings=settings,
                trials=self.trial_count,
                seed=self._seed,
                measure=study.config.measure,
                clip=study.config.clip,
                metrics=[_with_hash(metric) for metric in study.metrics if metric.function],
                pictured=[case for case in cases if case in self.pictured],
                keeps_stages=entry.pictures,
                restored=self._jobs.result("restored", self.name) if study.config.save else None,
                ledgers=self.ledgers(label),
                contexts=self._jobs.contexts.folder,
                revision=revision_of(file, self._jobs.contexts),
                output=file,
            )

        inputs = [dataset, *self._compiled(method), *filter(None, [chosen])]
        return self._jobs.define(file, inputs, code, spec)


def _with_hash(metric: Metric) -> tuple[Metric, str]:
    """Which way is better changes the ranking, but no trial."""
    code = fingerprint(file_of(str(metric.function)))
    return replace(metric, better=0), short_hash(metric.function, code, digests_of(metric.files))
