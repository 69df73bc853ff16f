"""How a paper describes its tables and figures. Each has an id that is also a target."""

import pkgutil
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class Use:
    """The part of a study that a product reads; an empty list means all there are.

    A table shows whichever of them the config has. A figure needs every one that it names.
    """

    study: str
    methods: Sequence[str] = ()
    images: Sequence[str] = ()
    settings: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Product:
    id: str
    caption: str
    build: Callable[..., Any]
    uses: Sequence[Use] = ()
    # Clean images that it needs outside any study.
    images: Sequence[str] = ()
    # Whether users' methods and images can join its first study.
    extensible: bool = False

    @property
    def paper(self) -> str:
        return self.id.partition("_")[0]


@dataclass(frozen=True, kw_only=True)
class Table(Product):
    """`build` turns `Evidence` into rows of image, setting, method, metric, measured, sd, trials.

    The other fields say which of those columns make the sections, rows and columns.
    """

    rows: Sequence[str]
    columns: Sequence[str]
    sections: Sequence[str] = ()
    # The table whose published numbers this one repeats.
    repeats: str | None = None


@dataclass(frozen=True, kw_only=True)
class Figure(Product):
    """`build` turns `Evidence` into a matplotlib figure."""

    # Such a figure shows third-party images, and stays out of the repository.
    shows_images: bool = False


PAPERS = {
    "rojas2011": "Rojas and Rodríguez 2011",
    "rojas2012": "Rojas 2012",
    "jehan2010": "Jehan-Besson and Koko 2010",
    "pham2019": "Pham et al. 2019",
    "li2012": "Li et al. 2012",
    "leaderboard": "Leaderboard",
}


def products_in(module: str) -> list[Product]:
    return list(import_module(module).PRODUCTS)


def all_products() -> dict[str, tuple[Product, str]]:
    """Return every product of `experiments.papers`, with its module, in reading order."""
    package = import_module("experiments.papers")
    found = [
        (product, module.name)
        for module in pkgutil.walk_packages(package.__path__, "experiments.papers.")
        if not module.ispkg and "._" not in module.name
        for product in products_in(module.name)
    ]

    def order(product: Product) -> tuple[Any, ...]:
        padded = re.sub(r"\d+", lambda digits: digits[0].zfill(4), product.id)
        return list(PAPERS).index(product.paper), isinstance(product, Figure), padded

    return {item[0].id: item for item in sorted(found, key=lambda item: order(item[0]))}
