"""FFDNet (Zhang, Zuo and Zhang 2018) in NumPy, with its authors' MatConvNet weights."""

from collections.abc import Mapping
from functools import cache

import numpy as np

from algorithms._core.options import Fraction, Positive
from algorithms._core.types import Array
from experiments.config.errors import UserError
from experiments.data.catalogue import Download

_SOURCE = "https://raw.githubusercontent.com/cszn/FFDNet/e787f46df2f374ff3591186706229cb9a0591fea"
# By the number of channels. Their authors state no licence, so we do not ship them.
WEIGHTS = {
    channels: Download(file=file, url=f"{_SOURCE}/{file}", sha256=sha256)
    for channels, file, sha256 in (
        (
            1,
            "models/FFDNet_gray.mat",
            "14c231e87a444a9bd85b0b5e174e73b4f6ac50bf4050e75a0d3f4d69f77a2093",
        ),
        (
            3,
            "models/FFDNet_color.mat",
            "a4b5a9da21294ab9ba6ed5c6cc459c46dff20c025eb7d3ab82e8e0bb00541793",
        ),
    )
}
_PIXELS_A_PRODUCT = 2048  # The patches of so many pixels stay in the processor's cache.

Layer = tuple[Array, Array]  # Filters as (row, column, channel in, channel out), and biases.


def ffdnet(
    image: Array,
    weights: Mapping[int, str] | None = None,
    *,
    sigma: Fraction,
    factor: Positive = 1.0,
) -> Array:
    """Run the network on the four half-size images and a map of `factor` times `sigma`.

    It was trained for deviations from 0 to 75/255. `weights` has a file for each channel count.
    """
    rows, columns, channels = (planes := np.atleast_3d(image)).shape
    if not weights or channels not in weights:
        raise UserError(f"ffdnet takes gray and colour images, not {channels} channels")
    even = np.pad(planes, ((0, rows % 2), (0, columns % 2), (0, 0)), mode="edge")
    half = even.shape[0] // 2, even.shape[1] // 2
    blocks = even.reshape(half[0], 2, half[1], 2, channels).transpose(0, 2, 4, 3, 1)
    features = np.dstack([blocks.reshape(*half, -1), np.full(half, factor * sigma)])
    *hidden, last = _layers(weights[channels])
    for layer in hidden:
        features = np.maximum(_correlated(features, layer), 0)
    blocks = _correlated(features, last).reshape(blocks.shape)
    restored = blocks.transpose(0, 4, 1, 3, 2).reshape(even.shape)
    return restored[:rows, :columns].reshape(image.shape)


def _correlated(features: Array, layer: Layer) -> Array:
    """Apply 3×3 filters with zero padding, as matrix products over bands of rows."""
    (filters, biases), (rows, columns, _) = layer, features.shape
    padded = np.pad(features.astype(np.float32, copy=False), ((1, 1), (1, 1), (0, 0)))
    patches = np.lib.stride_tricks.sliding_window_view(padded, filters.shape[:3])[:, :, 0]
    result = np.empty((rows, columns, len(biases)), np.float32)
    band = max(_PIXELS_A_PRODUCT // columns, 1)
    for top in range(0, rows, band):
        result[top : top + band] = np.tensordot(patches[top : top + band], filters, 3) + biases
    return result


@cache
def _layers(path: str) -> list[Layer]:
    import h5py

    layers = []
    with h5py.File(path) as file:
        for layer in (file[reference] for reference in file["net/layers"][()].ravel()):
            if "".join(map(chr, layer["type"][()].ravel())) == "conv":
                filters, biases = (file[each][()] for each in layer["weights"][()].ravel())
                # HDF5 holds MATLAB's axes in reverse.
                layers.append((np.ascontiguousarray(filters.T, np.float32), biases.ravel()))
    return layers
