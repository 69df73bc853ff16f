"""Segmentation of a residual into blobs, and the features that measure how sharp each is.

Blobs are grown from their peaks, the highest first. Related to Bertin and Arnouts 1996,
SExtractor: Software for source extraction. The features follow no published method.
"""

from dataclasses import dataclass

import numpy as np

from algorithms._core.types import Array, Mask
from algorithms.estimation._defects.residual import NOISE_DEVIATIONS, Residual
from algorithms.solvers.jit.compiler import plain_kernel

# The greatest side of a compact defect, in pixels. Set by hand.
LARGEST_SIDE = 7
# The greatest mean width of a longer one, in pixels. Set by hand.
TRACK_WIDTH = 3.5
# The greatest PSF ratio of a blob that is too sharp for ordinary optics. Set by hand.
SEED_RATIO = 0.14
# No defect has a higher PSF ratio. Set by hand; a Gaussian PSF of 1.65 pixels FWHM has this one.
MOST_PSF_RATIO = 0.36
# The area at which a blob stops growing and counts as extended, in pixels. Set by hand.
_MOST_PIXELS = 400
# The least height of a blob's peak, in deviations. Set by hand.
_FAINTEST = 5.0
# A blob ends at this share of its peak, or where it sinks into the noise. Set by hand.
_OUTLINE = 0.2
# The least area of a box that stands for its blob, and the share that the blob fills. Set by hand.
_SMALLEST_BOX, _BOX_FILLED = 9, 0.6
# The share of a track's length at which its ridge ratio is reached. Set by hand.
_RIDGE_SHARE = 0.25
_Places = tuple[Array, Array]


@dataclass(frozen=True)
class Blobs:
    """The blobs of a residual. Blob k has the label k + 1, and entry k of the other arrays.

    Attributes
    ----------
    height, significance : ndarray
        The residual at the peak, and its magnitude in deviations.
    pixels, length : ndarray
        The area, and the longer side of the bounding box, in pixels.
    extended : ndarray of bool
        Whether the blob is too large for a defect, or touches one that is.
    parent : ndarray
        The index of the highest blob that it touches, which may be itself.
    psf_ratio : ndarray
        The sharpness of the PSF, where lower is sharper. It is the least ``√(e₋₁·e₊₁) / e₀`` of
        three adjacent residuals in a row or column, with e₀ at least half of the peak. Under a
        Gaussian PSF of deviation s it is at least ``exp(−1 / 2s²)``, whatever the scene.
    ridge_ratio : ndarray
        The PSF ratio that a quarter of a long blob's length reaches. It is 0 for a short blob.
    rim_ratio : ndarray
        The inverse of the edge contrast: the greatest residual beside a blob over the mean in it.
    """

    residual: Residual
    labels: Array
    peaks: _Places
    height: Array
    significance: Array
    pixels: Array
    length: Array
    extended: Mask
    parent: Array
    psf_ratio: Array
    ridge_ratio: Array
    rim_ratio: Array

    @property
    def compact(self) -> Mask:
        return ~self.extended & (self.length <= LARGEST_SIDE)

    @property
    def highest(self) -> Mask:
        """Which blobs touch no higher one, and so are not the fringe of another."""
        return np.asarray(self.parent == np.arange(len(self.parent)))

    @property
    def saturated(self) -> Mask:
        at_top = self.residual.plane == self.residual.plane.max()
        return np.isin(np.arange(len(self.height)) + 1, self.labels[at_top]) & (at_top.sum() > 1)

    def pixels_of(self, chosen: Mask) -> Mask:
        return np.append(False, chosen)[self.labels]


def find_blobs(residual: Residual) -> Blobs:
    """Return the blobs whose peaks are known samples."""
    size = np.abs(residual.values)
    places = np.flatnonzero((size > _FAINTEST * residual.deviation) & residual.known)
    places = places[np.argsort(-size.ravel()[places], kind="stable")]
    labels, table = np.zeros(size.shape, np.int32), np.zeros((len(places), 8), np.int64)
    work = size, residual.deviation, places, labels, table, np.empty((_MOST_PIXELS + 8, 2), int)
    count = _grow_blobs(*work) if len(places) else 0  # A plane without blobs compiles nothing.
    peaks = np.divmod(places[:count], size.shape[1])
    pixels, length, extended, parent = table[:count, :4].T
    heights = residual.values[peaks], size[peaks] / residual.deviation[peaks]
    shape = pixels, length, extended > 0, parent
    ratios = _ratios(residual, labels, peaks, table[:count].T)
    return Blobs(residual, labels, peaks, *heights, *shape, *ratios)


def _ratios(residual: Residual, labels: Array, peaks: _Places, table: Array) -> tuple[Array, ...]:
    """Return each blob's PSF ratio, ridge ratio and rim ratio."""
    values, (y, x) = residual.values, np.divmod(np.flatnonzero(labels > 0), labels.shape[1])
    pixels, length = table[:2]
    blob, own = labels[y, x] - 1, np.abs(values[y, x])
    # Beyond the border, a pixel is its own neighbour.
    down = np.clip(y + np.array([[-1], [1], [0], [0]]), 0, len(values) - 1)
    across = np.clip(x + np.array([[0], [0], [-1], [1]]), 0, values.shape[1] - 1)
    around, rim = values[down, across], np.zeros(len(pixels))
    # Some pixels of a random-valued cluster are near their true value, so a full box stands for it.
    top, bottom, left, right = table[4:, blob]
    area = (bottom - top + 1) * (right - left + 1)
    full = (area >= _SMALLEST_BOX) & (pixels[blob] >= _BOX_FILLED * area)
    inside = full & (top <= down) & (down <= bottom) & (left <= across) & (across <= right)
    inside |= labels[down, across] == blob + 1
    np.maximum.at(rim, blob, np.max(np.abs(around) * ~inside, axis=0))
    # One deviation is added, since noise may have lowered a neighbour.
    deviation = residual.deviation[peaks][blob]
    raised = np.maximum(np.sign(values[y, x]) * around, 0) + deviation
    raised[(down == y) & (across == x)] = np.inf
    ratios = np.minimum(np.sqrt(np.min(raised[::2] * raised[1::2], axis=0)) / (own + deviation), 1)
    least, core = np.ones(len(pixels)), 2 * own >= np.abs(values[peaks])[blob]
    np.minimum.at(least, blob[core], ratios[core])
    ranks = np.cumsum(pixels) - pixels + (_RIDGE_SHARE * length).astype(int)
    ridge = ratios[np.lexsort((ratios, blob))][ranks] * (length > LARGEST_SIDE)
    return least, ridge, rim * pixels / np.bincount(blob, own)


@plain_kernel
def _grow_blobs(
    size: Array, deviation: Array, places: Array, labels: Array, table: Array, members: Array
) -> int:
    """Flood-fill a blob from each place that has no label yet, and return their number.

    The start of `places` is overwritten with the peaks. Each blob's area, its length, whether it is
    extended, its parent and its box go into a row of `table`. `members` is workspace.
    """
    rows, columns = size.shape
    count = 0
    for place in places:
        top, left = place // columns, place % columns
        if labels[top, left]:
            continue
        outline = max(_OUTLINE * size[top, left], NOISE_DEVIATIONS * deviation[top, left])
        places[count] = place
        count += 1
        members[0, 0], members[0, 1], labels[top, left] = top, left, count
        pixels, done, joined, parent, box = 1, 0, False, count, (top, top, left, left)
        while done < pixels <= _MOST_PIXELS:
            i, j = members[done, 0], members[done, 1]
            done += 1
            for y in range(max(i - 1, 0), min(i + 2, rows)):
                for x in range(max(j - 1, 0), min(j + 2, columns)):
                    label = labels[y, x]
                    if label == 0 and size[y, x] > outline:
                        members[pixels, 0], members[pixels, 1], labels[y, x] = y, x, count
                        pixels += 1
                        box = min(box[0], y), max(box[1], y), min(box[2], x), max(box[3], x)
                    elif label and label != count:
                        joined |= table[label - 1, 2] > 0
                        parent = min(parent, label)
        row, length = table[count - 1], max(box[1] - box[0], box[3] - box[2]) + 1
        wide = length > LARGEST_SIDE and pixels > TRACK_WIDTH * length
        row[0], row[1], row[3] = pixels, length, parent - 1
        row[4], row[5], row[6], row[7] = box
        row[2] = joined or wide or pixels > _MOST_PIXELS
    return count
