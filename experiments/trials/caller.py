"""A method as one job uses it: told what it may know, warmed up, and timed without its set-up."""

import contextlib
import os
from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

from algorithms._core.types import Array
from experiments.data.datasets import Case
from experiments.data.digests import digest_of
from experiments.data.geometry import Geometry
from experiments.data.loading import is_ours, shortened
from experiments.trials.calls import Call, Host
from experiments.trials.methods import Implementation, host_of
from experiments.trials.programs import placeholders
from experiments.trials.remote import RemoteHost

_WARM_UP_SIDE, _WARM_UP_DEPTH = 48, 8

Result = TypeVar("Result")


@dataclass(frozen=True)
class BoundMethod:
    """A method with its options and the seed of a trial."""

    host: Host | RemoteHost
    options: dict[str, Any]
    seed: int
    parameters: dict[str, Any]  # As `Host.parameters` gives them.

    def __call__(
        self, image: Array, watch: Callable[[Array, float], object] | None = None, **changes: Any
    ) -> Call:
        return self.host.call(image, self.options | changes, self.seed, watch)


class Caller:
    def __init__(
        self, implementation: Implementation, told: list[str], seed: int, axes: str | None = None
    ) -> None:
        """`axes` takes the place of each image's own, in what the method is told."""
        self._axes = axes
        self._implementation, self._told, self._seed = implementation, told, seed
        self._host = host_of(implementation)
        self._is_warm = not implementation.is_ours  # A user's method may not take a small image.
        self._read: dict[str, str] = {}
        self._written: set[str] = set()
        self.environment: dict[str, Any] = {}

    def load(self) -> dict[str, Any]:
        """Load the method if that is still to do, and return its parameters."""
        program = self._implementation.program
        if program:
            return dict.fromkeys(placeholders(program.command))
        return self._host.parameters(self._seed)

    def inputs(self, named: dict[str, str]) -> dict[str, str]:
        """Return the checksums of what a user's method has read or is `named`, less its outputs."""
        if self._implementation.program:  # It writes unseen, so a change is taken to be its own.
            return {path: digest for path, digest in named.items() if digest_of(path) == digest}
        outputs = {str(path) for file in self._written for path in (file, *Path(file).parents)}
        return {k: v for k, v in (self._read | named).items() if os.path.abspath(k) not in outputs}

    def measured(
        self,
        measure: Callable[[BoundMethod, Case], Result],
        case: Case,
        options: dict[str, Any],
        seed: int,
    ) -> Result:
        """Measure a case, and once more if the method compiled, imported or loaded meanwhile."""
        if not self._is_warm:
            self._is_warm, small = True, _corner(case)
            with contextlib.suppress(ValueError):  # A kernel may not fit. This only saves time.
                self._bound(small, options, seed)(small.noisy)
        method = self._bound(case, options, seed)
        set_ups = self._host.state()["set_ups"]
        result = measure(method, case)
        if self._observe() != set_ups:
            result = measure(self._bound(case, options, seed), case)
            self._observe()
        return result

    def _bound(self, case: Case, options: dict[str, Any], seed: int) -> BoundMethod:
        if self._axes:
            spacing = case.geometry.spacing if "Z" in self._axes else None
            case = replace(case, geometry=Geometry(self._axes, spacing))
        facts = {k: seed if k == "seed" else case.fact(k) for k in self._told}
        if self._implementation.is_rival and "sigma" in facts and case.setting.kind != "gaussian":
            facts["sigma"] = case.deviation  # BM3D and FFDNet assume Gaussian noise.
        if case.geometry.axes and self._implementation.origin not in ("function", "detector"):
            facts["geometry"] = case.geometry
        return BoundMethod(self._host, deepcopy(options) | facts, seed, self.load())

    def _observe(self) -> int:
        state = self._host.state()
        self.environment, self._written = state["environment"], state["written"]
        for file, seen in state["files"].items() if not self._implementation.is_ours else ():
            if (name := shortened(file)) not in self._read and not is_ours(file):
                is_as_read = os.path.isfile(file) and os.stat(file).st_ctime < seen
                self._read[name] = digest_of(name) if is_as_read else "changed while it ran"
        return int(state["set_ups"])

    def close(self) -> None:
        self._host.close()


def _corner(case: Case) -> Case:
    window = (slice(_WARM_UP_DEPTH),) * len(case.geometry.leading) + (slice(_WARM_UP_SIDE),) * 2
    clean, noisy, mask = (each[window].copy() for each in (case.clean, case.noisy, case.mask))
    return replace(case, clean=clean, noisy=noisy, mask=mask)
