"""Python runs this as it starts, in the program and in every process below it.

It only installs a finder that waits for `import cv2`. Its other imports are inside functions, so a
process that never imports cv2 loads nothing extra. Then it runs any sitecustomize that it shadows.
"""

import os
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from importlib.machinery import ModuleSpec
    from types import ModuleType
    from typing import Any

_HERE = os.path.dirname(os.path.abspath(__file__))


def _runner(name: str) -> "Any":
    """Imports a module of the runner, even from a checkout that is not on the program's path."""
    from importlib import import_module

    home = os.path.dirname(os.path.dirname(os.path.dirname(_HERE)))
    sys.path.append(home)
    try:
        import_module("cvgeom")
    finally:
        del sys.path[~sys.path[::-1].index(home)]
    return import_module(f"cvgeom._runner.{name}")


class _Hook:
    """The finder of cv2, and its loader too if there is no OpenCV."""

    def find_spec(self, name: str, path: "Any", target: "Any" = None) -> "ModuleSpec | None":
        if name != "cv2":
            return None
        from importlib.machinery import ModuleSpec

        others = sys.meta_path[sys.meta_path.index(self) + 1 :]
        specs = (other.find_spec(name, path) for other in others if hasattr(other, "find_spec"))
        spec = next(filter(None, specs), None)
        if spec is None or spec.origin is None:  # Uninstalling OpenCV may leave an empty folder.
            return ModuleSpec(name, self)  # type: ignore[arg-type]
        spec.loader = _Loader(spec.loader)  # type: ignore[assignment]
        return spec

    def create_module(self, spec: "ModuleSpec") -> None:
        """Python's empty module will do, since exec_module replaces it."""

    def exec_module(self, module: "ModuleType") -> None:
        _remove_hook()
        _runner("attach").stand_in(module)


class _Loader:
    """Attaches to OpenCV once its own loader has run, and so before `from cv2 import` reads it."""

    def __init__(self, usual: "Any") -> None:
        self._usual = usual

    def __getattr__(self, name: str) -> "Any":
        return getattr(self._usual, name)

    def exec_module(self, module: "Any") -> None:
        _remove_hook()  # OpenCV imports its extension module under the name cv2 too.
        module.__loader__ = module.__spec__.loader = self._usual
        with _runner("waiting").other_threads_waiting():
            self._usual.exec_module(module)
            _runner("attach").attach()


def _remove_hook() -> None:
    # This is a new list, since a thread that is going through the old one would skip a finder.
    sys.meta_path = [finder for finder in sys.meta_path if not isinstance(finder, _Hook)]


def _report(folder: str, pid: int) -> None:
    if os.getpid() == pid:
        with _runner("shadows").standard_library():
            _runner("report").end_run(folder)


def _start() -> None:
    pid, folder = os.getpid(), os.environ.get("CVGEOM_CHECK")
    # The first process of a run writes the report. atexit runs this earliest handler last, when
    # the workers have ended.
    if folder and os.environ.get("CVGEOM_REPORTER") in ("", str(pid)):
        import atexit

        os.environ["CVGEOM_REPORTER"] = str(pid)
        atexit.register(_report, folder, pid)
    if "cv2" in sys.modules:
        _runner("attach").attach()
    else:
        sys.meta_path.insert(0, _Hook())


def _run_shadowed_sitecustomize() -> None:
    sys.path[:] = [folder for folder in sys.path if os.path.abspath(folder) != _HERE]
    ours = sys.modules.pop(__name__)
    try:
        __import__(__name__)
    except ModuleNotFoundError as missing:
        if missing.name != __name__:
            raise
    finally:
        sys.modules.setdefault(__name__, ours)


if __name__ == "sitecustomize":
    if os.environ.get("CVGEOM_RUN") == sys.prefix:  # Another environment's Python is left alone.
        _start()
    _run_shadowed_sitecustomize()
