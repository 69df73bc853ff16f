"""Finding test images, against a server on loopback."""

import dataclasses
import functools
import hashlib
import http.server
import os
import socket
import threading

import numpy as np
import pytest
from PIL import Image
from workflows import ROOT

from experiments.config.errors import UserError
from experiments.data.catalogue import catalogue, standard_sets
from experiments.data.finder import Finder
from experiments.data.images import clean_image
from experiments.workflow import plan


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("ADAPTIVE_TV_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    (tmp_path / "served").mkdir()
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path / "served")
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as running:
        threading.Thread(target=running.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{running.server_port}"
        running.shutdown()


@pytest.fixture
def entry(tmp_path, server, gray):
    path = tmp_path / "served/lena.tif"
    Image.fromarray(np.uint8(np.rint(255 * gray))).save(path)
    checksum = hashlib.sha256(path.read_bytes()).hexdigest()
    return dataclasses.replace(catalogue()["lena"], url=f"{server}/lena.tif", sha256=checksum)


def test_the_folder_comes_first_then_the_cache_then_a_download(tmp_path, entry, gray):
    assert Finder(None, download=False).find(entry) is None
    downloaded = Finder(None, download=True).find(entry)
    np.testing.assert_array_equal(clean_image(entry, downloaded), gray)
    assert Finder(None, download=False).find(entry) == downloaded
    assert Finder([str(tmp_path / "served")], download=True).find(entry).parent.name == "served"


@pytest.mark.parametrize("local", [False, True])
def test_a_wrong_checksum_is_an_error(tmp_path, entry, local):
    (tmp_path / "served/lena.tif").write_text("another image")
    with pytest.raises(UserError, match="wrong checksum"):
        Finder([str(tmp_path / "served")] if local else None, download=True).find(entry)
    assert not (tmp_path / "cache/lena.tif").exists()


def test_a_missing_file_gets_a_stand_in(server):
    assert Finder(None, True, mirror=server).find(catalogue()["bridge"]) is None


def test_a_silent_server_is_asked_once(server, monkeypatch):
    monkeypatch.setattr("experiments.data.finder._PATIENCE_SECONDS", 0.5)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        finder = Finder(None, True, mirror=f"http://127.0.0.1:{silent.getsockname()[1]}")
        assert not any(map(finder.find, catalogue().values()))
        silent.setblocking(False)
        silent.accept()[0].close()
        with pytest.raises(BlockingIOError):
            silent.accept()


def test_supplying_the_real_image_changes_its_job(tmp_path, entry, monkeypatch):
    for listing in (standard_sets()["gray8"], catalogue()):
        monkeypatch.setitem(listing, "lena", entry)

    def spec():
        planned = plan.plan_for(ROOT / "config.yaml", {"images": {"download": False}})
        return planned.jobs["results/sources/lena.npz"].spec().sources["lena"]

    without = spec()
    monkeypatch.setenv("ADAPTIVE_TV_IMAGES", str(tmp_path / "served"))
    assert without != spec() == dataclasses.replace(without, found=True)


@pytest.mark.parametrize("name", ["goldhill_color", "bsd_101085", "brain"])
def test_a_stand_in_has_the_real_images_shape(name):
    image = clean_image(catalogue()[name], None)
    assert list(image.shape) == catalogue()[name].shape and 0 < image.min() < image.max() < 1


def test_set12_has_stand_ins_offline():
    for entry in standard_sets()["set12"].values():
        assert list(clean_image(entry, None).shape) == entry.shape


def test_a_sets_pair_is_downloaded_into_its_folder(tmp_path, server):
    (tmp_path / "served/cc15").mkdir()
    finder = Finder(None, True, mirror=server)
    for listed in next(iter(standard_sets()["cc15"].values())).downloads:
        (tmp_path / "served" / listed.file).write_text(listed.file)
        checksum = hashlib.sha256(listed.file.encode()).hexdigest()
        found = finder.find(dataclasses.replace(listed, sha256=checksum))
        assert found == tmp_path / "cache" / listed.file and found.read_text() == listed.file


def test_the_environment_may_list_folders(tmp_path, entry, monkeypatch):
    monkeypatch.setenv("ADAPTIVE_TV_IMAGES", f"{tmp_path}{os.pathsep}{tmp_path / 'served'}")
    assert Finder(None, download=False).find(entry) == tmp_path / "served/lena.tif"
