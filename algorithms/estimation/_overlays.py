"""Constant borders and overlays, which are no part of a measurement.

They are found by a morphological opening. The tests that follow it are no published method.
"""

import numpy as np
from scipy import ndimage

from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._defects.point_pattern import bounding_boxes

# A constant area consists of squares of this side, which are wider than a bad line. Set by hand.
_SIDE = 4
# Its least size, in pixels. Set by hand.
_LEAST_AREA = 64
# The least mean step at its edge, as a share of the image's median step. Set by hand.
_LEAST_STEP = 0.5
# The same in gaps between levels, since rounding makes smooth areas constant too. Set by hand.
_LEAST_GAPS = 2
# A value clusters if its share of the pairs of neighbours exceeds chance by this much. Set by hand.
_CLUSTERED = 0.01
# A value with a greater share of the scene forms areas by chance. Set by hand.
_COMMON = 0.55
# A measurement holds a square of this side. Anything thinner is a mark, such as a letter.
# Set by hand.
_BODY = 9
# A mark of at most this many pixels is a speck. Set by hand.
SPECK = 9
# A value may be that of impulses if more than this share of the scene has it. Set by hand.
_IMPULSE_SHARE = 0.005
# A stroke's least length, in pixels. Set by hand.
_STROKE = 4
# That of a bar. Set by hand.
_BAR = 16
# The fewest strokes in a word. Set by hand.
_FEWEST_STROKES = 3
# The least step across a stroke, in the image's median steps. Set by hand.
_STROKE_STEP = 3
# The greatest share of an image that lettering covers. Set by hand.
_MOST_LETTERING = 0.08


def find_overlays(image: Planes) -> Mask:
    """Return the constant areas that are foreign to the scene, and the marks on them.

    An area belongs to the scene if its value clusters there too, as a drawing's paper does, or if
    its marks are mostly specks or NaN, so that it shares the scene's defects.
    """
    labels = _abrupt_areas(image)
    if not labels.any():
        return labels > 0
    shares, pair_shares = _shares_in_the_rest(image, labels)
    varying = (labels == 0) & ~(unknown := np.isnan(image).any(axis=0))
    labels[((pair_shares - shares**2 > _CLUSTERED) | (shares > _COMMON))[labels]] = 0
    rest = ndimage.label(labels == 0, np.ones((3, 3)))[0]
    has_body = np.zeros(rest.max() + 1, bool)
    has_body[rest[ndimage.minimum_filter(varying, _BODY, mode="constant")]] = True
    on_mark, ground = (rest > 0) & ~has_body[rest], np.zeros(len(has_body), int)
    np.maximum.at(ground, rest[on_mark], ndimage.maximum_filter(labels, 3)[on_mark])
    is_defect = np.bincount(rest.ravel(), ~unknown.ravel()) <= SPECK
    is_overlay = (np.bincount(ground, 2 * is_defect - 1, len(shares)) <= 0) & has_body.any()
    labels[on_mark] = ground[rest[on_mark]]
    labels *= is_overlay[labels]
    at_edge = np.r_[labels[0], labels[-1], labels[:, 0], labels[:, -1]]
    doubted = np.isin(labels, at_edge[(at_edge > 0) & (shares[at_edge] > _IMPULSE_SHARE)])
    return (labels > 0) & ~_dents(doubted)


def find_lettering(image: Planes) -> Mask:
    """Return burnt-in text and thin bars: sharp strokes of one value that stand side by side.

    A stroke alone may be a saturated track, and one that reaches the edge a bad line.
    """
    down, across = (np.abs(np.diff(image, axis=axis)).max(axis=0) for axis in (1, 2))
    rises, none = across[::5][across[::5] > 0], np.zeros(image.shape[1:], bool)
    least = _STROKE_STEP * np.median(rises) if rises.size else np.inf
    steep_down, steep_across = down > least, across > least
    # The ink is the commonest value that runs along a steep edge.
    along = ((across[:-1] == 0) & steep_down[:, :-1]) | ((down[:, :-1] == 0) & steep_across[:-1])
    if np.count_nonzero(along) < _BAR // 2:
        return none
    values, counts = np.unique(image[:, :-1, :-1][:, along], axis=1, return_counts=True)
    inked = (image == values[:, counts.argmax(), np.newaxis, np.newaxis]).all(axis=0)
    if counts.max() < _BAR // 2 or inked.mean() > _MOST_LETTERING:
        return none
    labels = ndimage.label(inked, np.ones((3, 3)))[0]
    steep = np.pad(steep_down, ((1, 1), (0, 0))), np.pad(steep_across, ((0, 0), (1, 1)))
    sharp = inked & (steep[0][1:] | steep[0][:-1] | steep[1][:, 1:] | steep[1][:, :-1])
    sizes, (corners, ends) = np.bincount(labels.ravel()), bounding_boxes(labels)
    sides = np.vstack([(0, 0), ends - corners])
    is_sharp = 2 * np.bincount(labels[sharp], minlength=len(sizes)) > sizes
    is_sharp[np.r_[labels[0], labels[-1], labels[:, 0], labels[:, -1]]] = False
    is_stroke = is_sharp & (sides.max(axis=1) >= _STROKE)
    is_bar = is_stroke & (sides.max(axis=1) >= _BAR) & (sides.prod(axis=1) == sizes)
    if 2 * np.count_nonzero(is_stroke[labels] & sharp) < np.count_nonzero(sharp):
        return none  # Most of the ink is in dots, as impulses are.
    words = ndimage.label(ndimage.maximum_filter(is_stroke[labels], 2 * _STROKE + 1))[0]
    word_of = np.zeros(len(sizes), int)
    np.maximum.at(word_of, labels[inked], words[inked])
    is_word = np.bincount(word_of, is_stroke + _FEWEST_STROKES * is_bar) >= _FEWEST_STROKES
    return np.asarray((is_word[word_of] & (word_of > 0))[labels])


def _dents(border: Mask) -> Mask:
    """Return the pixels by which a border juts into the scene's convex hull, as impulses do."""
    if not border.any():
        return border
    from skimage.morphology import convex_hull_image  # Imported late, to save start-up time.

    jutting = border & (ndimage.uniform_filter(9.0 * border, 3, mode="nearest") < 5.5)
    return np.asarray(jutting & convex_hull_image(~border, offset_coordinates=False))


def _shares_in_the_rest(image: Planes, labels: Array) -> Array:
    """Return the shares of the other pixels, and of their pairs, that have each area's value."""
    rest, (numbers, firsts) = labels == 0, np.unique(labels, return_index=True)
    values, kinds = np.unique(image.reshape(len(image), -1).T[firsts], axis=0, return_inverse=True)
    counts = np.zeros((labels.max() + 1, 2))
    for kind, value in enumerate(values):
        alike = rest & (image == value.reshape(-1, 1, 1)).all(axis=0)
        pairs = np.sum(alike[1:] & alike[:-1]) + np.sum(alike[:, 1:] & alike[:, :-1])
        counts[numbers[kinds == kind]] = alike.sum(), pairs / 2
    return counts.T / (np.count_nonzero(rest) or 1)


def _abrupt_areas(image: Planes) -> Array:
    """Label the large constant areas that end in a step."""
    steps = [np.abs(np.diff(image, axis=axis)).max(axis=0) for axis in (1, 2)]
    labels = _constant_areas(*steps)
    if not labels.any():
        return labels
    pairs = (labels[1:], labels[:-1]), (labels[:, 1:], labels[:, :-1])
    sizes = np.bincount(labels.ravel())
    total, count = np.zeros((2, len(sizes)))
    for step, pair in zip(steps, pairs, strict=True):
        edge = (pair[0] != pair[1]) & np.isfinite(step)
        for side in pair:
            total += np.bincount(side[edge], step[edge], len(sizes))
            count += np.bincount(side[edge], minlength=len(sizes))
    rises = np.concatenate([step[step > 0] for step in steps])
    least = max(_LEAST_STEP * np.median(rises[::7]), _LEAST_GAPS * rises.min()) if rises.size else 0
    return np.asarray(labels * ((sizes >= _LEAST_AREA) & (total > least * count))[labels])


def _constant_areas(down: Array, across: Array) -> Array:
    """Label the areas that constant squares cover, given the steps. Squares may cross the edge."""
    reach = _SIDE - 1
    rows, columns = len(across) + reach, down.shape[1] + reach
    tied_down, tied_across = (np.pad(a == 0, reach, constant_values=True) for a in (down, across))
    corners = np.ones((rows, columns), bool)
    for along, beside in np.ndindex(reach, _SIDE):
        corners &= tied_down[along : along + rows, beside : beside + columns]
        corners &= tied_across[beside : beside + rows, along : along + columns]
    if np.count_nonzero(corners) < _LEAST_AREA // _SIDE - reach:
        return np.zeros((rows - reach, columns - reach), int)
    labels = ndimage.maximum_filter(ndimage.label(corners)[0], _SIDE, origin=-(_SIDE // 2))
    return np.asarray(labels[:-reach, :-reach])
