"""A study as it will run, with its methods and images."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from experiments.config import studies as model
from experiments.config.settings import Setting
from experiments.data.catalogue import Entry
from experiments.data.folders import OwnImage
from experiments.report.names import method_title
from experiments.report.outputs import ShownCase
from experiments.report.tex_titles import as_plain_text
from experiments.trials import metrics
from experiments.trials.methods import Implementation


@dataclass
class Method:
    """A labelled method of a study. `only_for` lists the outputs that show one that joined it."""

    implementation: Implementation
    code: list[Path]
    entry: model.Entry
    only_for: list[str] | None = None
    files: list[str] = field(default_factory=list)  # Those that it declares.

    @property
    def resources(self) -> dict[str, Any]:
        return self.entry.resources.model_dump(exclude_none=True)

    @property
    def latex(self) -> str:
        """Its name in LaTeX, if the user gave one."""
        latex = self.entry.latex
        return self.entry.title if latex is True else latex or ""

    def title(self, label: str) -> str:
        """Return its name in tables and figures."""
        what = self.implementation
        if what.is_ours and label.removesuffix("_printed") == what.name:
            label = method_title(what.name, self.entry.options) or label
        plain = "" if self.entry.latex is True else self.entry.title
        return plain or as_plain_text(self.latex) or label


@dataclass
class Image:
    source: Entry | OwnImage
    collection: str | None = None  # The folder or set that it belongs to, as a file name.
    only_for: list[str] | None = None

    @property
    def shape(self) -> list[int]:
        if isinstance(self.source, OwnImage):
            return self.source.clean.shape
        shape, crop = self.source.shape, self.source.crop
        return [min(n, crop[2]) for n in shape] if crop else shape

    @property
    def image_shape(self) -> list[int]:
        """The rows, the columns and any channels of one frame or slice."""
        return self.source.geometry.image_shape(self.shape)


@dataclass
class Study:
    config: model.Study
    is_own: bool
    settings: list[Setting]
    functions: dict[str, str]  # For each kind of noise that is not built in.
    metrics: list[metrics.Metric]
    images: dict[str, Image] = field(default_factory=dict)
    methods: dict[str, Method] = field(default_factory=dict)
    noise_files: list[str] = field(default_factory=list)  # Those that the functions declare.
    sets: dict[str, list[str]] = field(default_factory=dict)  # The images under each listed name.
    panels: list[ShownCase] = field(default_factory=list)
    validation: "Study | None" = None

    @property
    def blurs(self) -> list[str]:
        return list(dict.fromkeys(setting.blur for setting in self.settings if setting.blur))

    def settings_for(self, label: str) -> list[Setting]:
        kinds = self.methods[label].entry.noise
        return [s for s in self.settings if not kinds or s.kind in kinds]
