"""Loads both OpenCV releases side by side in this process."""

import importlib.util
import os
import sys
from functools import cache
from pathlib import Path
from types import ModuleType

import cvgeom
import cvgeom.v4

ROOT = Path(__file__).parent.parent
OPENCV_4_FOLDER = Path(os.environ.get("CVGEOM_OPENCV4", ROOT / ".venv" / "opencv4"))


def _load_beside(folder: Path) -> ModuleType:
    """Loads a second OpenCV's compiled module, leaving the name `cv2` to the first."""
    binary = next(folder.glob("cv2/cv2*.pyd" if os.name == "nt" else "cv2/cv2*.so"), None)
    if binary is None:
        sys.exit(f"OpenCV 4 is not in {folder}. Run `make setup` first.")
    first = {name: sys.modules.pop(name) for name in list(sys.modules) if _is_opencv(name)}
    try:
        spec = importlib.util.spec_from_file_location("cv2", binary)
        assert spec
        return importlib.util.module_from_spec(spec)
    finally:
        for name in [name for name in sys.modules if _is_opencv(name)]:
            del sys.modules[name]
        sys.modules.update(first)


def _is_opencv(name: str) -> bool:
    return name.partition(".")[0] == "cv2"


@cache
def opencv_releases() -> dict[str, ModuleType]:
    import cv2

    releases = {"OpenCV 5.1": cv2, "OpenCV 4.14": _load_beside(OPENCV_4_FOLDER)}
    found = [module.__version__ for module in releases.values()]
    if found != [cvgeom.__version__, cvgeom.v4.__version__]:
        sys.exit(f"Found OpenCV {found}, not the releases that cvgeom mirrors. Run `make setup`.")
    return releases


def set_threads(count: int) -> None:
    for module in (cvgeom, *opencv_releases().values()):
        module.setNumThreads(count)
