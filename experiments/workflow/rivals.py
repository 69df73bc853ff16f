"""What other people's methods need that does not come with this package."""

from importlib.metadata import PackageNotFoundError, version

from experiments.data.finder import Finder
from experiments.trials.baselines.ffdnet import WEIGHTS
from experiments.trials.methods import RIVALS, Implementation
from experiments.workflow.study import Study

_TERMS = {"bm3d": ", whose licence allows only non-commercial use"}


def versions_of(rival: Implementation) -> dict[str, str]:
    return {package: version(package) for package in RIVALS[rival.name]} if rival.is_rival else {}


def weights_for(rival: Implementation, study: Study, finder: Finder) -> dict[int, str]:
    """Return the files of a network for the study's gray and colour images, downloading them."""
    if not (rival.is_rival and rival.name == "ffdnet"):
        return {}
    counts = {[*image.image_shape, 1][2] for image in study.images.values()}
    return {k: str(finder.find(WEIGHTS[k], False) or "") for k in counts & WEIGHTS.keys()}


def lack_of(rival: Implementation, study: Study, finder: Finder) -> str | None:
    """Say why a method cannot run here, if it cannot."""
    try:
        versions_of(rival)
    except PackageNotFoundError:
        package = RIVALS[rival.name][0]
        terms = _TERMS.get(rival.name, "")
        return f"{rival.name} needs the package {package}{terms}: run `pip install {package}`"
    for channels, path in weights_for(rival, study, finder).items():
        if not path:
            file = WEIGHTS[channels]
            return (
                f"{rival.name} needs its weights, which cannot be downloaded: save {file.url} as "
                f"{file.file} in a folder of ADAPTIVE_TV_IMAGES"
            )
    return None
