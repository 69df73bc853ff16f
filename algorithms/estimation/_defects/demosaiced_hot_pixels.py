"""Detection of hot pixels that demosaicing has spread over their neighbours, by their shape.

Interpolation turns one bad sample into a 3×3 peak in one colour. Unlike a point of light, the peak
is symmetric about a pixel, and that pixel is one at which the Bayer mosaic samples the colour.
The test follows no published method.
"""

import numpy as np
from scipy import ndimage

from algorithms._core.types import Array, Mask, Planes
from algorithms.estimation._defects.point_pattern import are_spatially_random

# The least intensity by which a peak exceeds the four pixels at a distance of 2. Set by hand.
_LEAST_HEIGHT = 0.12
# The number of peaks examined in a channel, which bounds time and memory. Set by hand.
_MOST_PEAKS = 200_000
# The greatest mean residual on the rim of a peak's 5×5 window, over its height. Set by hand.
_MOST_ACTIVITY = 0.12
# The greatest flux in the weakest other channel, over that in the peak's own. Set by hand.
_MOST_OTHER_COLOUR = 0.45
# The greatest range of a peak's four neighbours, over its height. Set by hand.
_MOST_ASYMMETRY = 0.15
# The greatest of those neighbours, over the height. Set by hand.
_HIGHEST_NEIGHBOUR = 0.85
# The least mean of them, over the height; an impulse has none. Set by hand.
_LOWEST_NEIGHBOURS = 0.15
# The share of a channel's symmetric peaks that must lie on one site of the mosaic. Set by hand.
_ON_ONE_SITE = 0.9
# The least share of all its coloured peaks that those on the site make up. Set by hand.
_OF_ALL_POINTS = 0.5
# Their least number. Set by hand.
_FEWEST = 2
# The chessboard distance of each pixel of a window from its centre.
_RADIUS = np.maximum(*np.abs(np.mgrid[-2:3, -2:3]))


def find_demosaiced(planes: Planes, sensitivity: float) -> Mask:
    """Return the 3×3 squares around the hot pixels of red, green and blue planes."""
    found = np.zeros(planes.shape[1:], bool)
    if min(found.shape) < len(_RADIUS):
        return found
    places = np.concatenate([_hot_pixels(planes, c, sensitivity) for c in range(3)])
    if len(places) and are_spatially_random(places, found.size, may_be_printed=True):
        found[tuple(places.T)] = True
        found = ndimage.maximum_filter(found, 3)
    return found


def _hot_pixels(planes: Planes, channel: int, sensitivity: float) -> Array:
    """Return a row (y, x) for each hot pixel of a channel; none if its peaks look like light."""
    plane, least = planes[channel], np.float32(_LEAST_HEIGHT / sensitivity)
    inner = plane[2:-2, 2:-2]
    peaks = inner > np.maximum(plane[:-4, 2:-2], plane[4:, 2:-2]) + least
    peaks &= inner > np.maximum(plane[2:-2, :-4], plane[2:-2, 4:]) + least
    y, x = np.divmod(np.flatnonzero(peaks)[:_MOST_PEAKS], peaks.shape[1])
    windows = np.lib.stride_tricks.sliding_window_view(planes, _RADIUS.shape, (1, 2))[:, y, x]
    rim = np.sort(windows[..., _RADIUS == 2].copy())
    windows -= ((rim[..., 7] + rim[..., 8]) / 2)[..., np.newaxis, np.newaxis]  # The median of 16.
    own, flux = windows[channel], windows[..., _RADIUS < 2].sum(axis=-1)
    height, neighbours = own[:, 2, 2], own[:, (1, 3, 2, 2), (2, 2, 1, 3)]
    points = np.abs(own[:, _RADIUS == 2]).mean(axis=1) < _MOST_ACTIVITY * sensitivity * height
    points &= neighbours.mean(axis=1) > _LOWEST_NEIGHBOURS * height
    points &= np.delete(flux, channel, axis=0).min(axis=0) < _MOST_OTHER_COLOUR * flux[channel]
    fits = points & (np.ptp(neighbours, axis=1) < _MOST_ASYMMETRY * sensitivity * height)
    fits &= neighbours.max(axis=1) < _HIGHEST_NEIGHBOUR * height
    y, x = y + 2, x + 2
    # Green has two sites on a diagonal, and red and blue have one each.
    sites = (y + x) % 2 if channel == 1 else 2 * (y % 2) + x % 2
    hot = fits & (sites == np.bincount(sites[fits], minlength=1).argmax())
    needed = max(_ON_ONE_SITE * fits.sum(), _OF_ALL_POINTS * points.sum(), _FEWEST)
    return np.stack([y, x], axis=1)[hot & (hot.sum() >= needed)]
