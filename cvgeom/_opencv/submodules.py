"""Makes `import cvgeom.aruco` give cv2.aruco, and likewise for each of OpenCV's submodules.

An import statement never asks a package's __getattr__ for a submodule, so this needs a finder. It
follows Python's own in sys.meta_path, and sees only the imports that would otherwise fail.
"""

import importlib
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType

from .finding import why_there_is_no_opencv
from .loading import source_of_other_names

_PARENTS = ("cvgeom", "cvgeom.v4")


class SubmoduleFinder:
    @classmethod
    def find_spec(
        cls, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        parent, _, child = name.rpartition(".")
        if parent not in _PARENTS or child.startswith("_"):
            return None
        opencv = source_of_other_names()
        if opencv is None:
            message = f"No module named {name!r}: {why_there_is_no_opencv()}"
            raise ModuleNotFoundError(message, name=name)
        if f"cv2.{child}" not in sys.modules:
            try:
                importlib.import_module(f"cv2.{child}")
            except ModuleNotFoundError:
                return None
        return ModuleSpec(name, cls)  # type: ignore[arg-type]

    @staticmethod
    def create_module(spec: ModuleSpec) -> None:
        """Python's empty module will do, since exec_module replaces it."""

    @staticmethod
    def exec_module(module: ModuleType) -> None:
        """Enters OpenCV's submodule, and those within it, in sys.modules under cvgeom's names."""
        parent, _, child = module.__name__.rpartition(".")
        for name, theirs in list(sys.modules.items()):
            if f"{name}.".startswith(f"cv2.{child}."):
                sys.modules[parent + name.removeprefix("cv2")] = theirs


def install() -> None:
    if SubmoduleFinder not in sys.meta_path:
        sys.meta_path.append(SubmoduleFinder)
