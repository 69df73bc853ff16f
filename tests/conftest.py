import os

import numpy as np
import pytest
from hypothesis import HealthCheck, settings
from skimage import data

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
os.environ.pop("ADAPTIVE_TV_IMAGES", None)


@pytest.fixture
def gray():
    """A photograph without pure black or white, on 8-bit levels."""
    return np.clip(data.camera()[100:196, 200:280], 10, 245) / 255


@pytest.fixture
def colour():
    return np.clip(data.astronaut()[80:144, 180:252], 10, 245) / 255


@pytest.fixture(params=["gray", "colour"])
def photo(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def here(tmp_path, monkeypatch):
    """Work in an empty folder, with an empty cache of test images."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("ADAPTIVE_TV_CACHE", str(tmp_path / "empty cache"))
    return tmp_path
