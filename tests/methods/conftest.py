import numpy as np
import pytest


def off_the_levels(patch):
    """Add a faint grain, so that rounding has no ties to break."""
    grain = np.random.default_rng(0).uniform(-0.004, 0.004, patch.shape)
    return (patch + grain).astype(np.float32).astype(float)


@pytest.fixture
def patch(gray):
    """Few enough pixels for dense matrices, with an edge, and wider than a vector of 16."""
    return off_the_levels(gray[44:54, 30:48])


@pytest.fixture
def colour_patch(colour):
    return off_the_levels(colour[16:23, 18:27])


@pytest.fixture(params=["patch", "colour_patch"])
def any_patch(request):
    return request.getfixturevalue(request.param)
