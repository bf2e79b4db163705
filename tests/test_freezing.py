"""A freezer finds modules by reading imports. CI's package check also freezes an application."""

from modulefinder import ModuleFinder

import pytest

from .support import ROOT


def modules_found_from(name):
    finder = ModuleFinder([str(ROOT)])
    finder.import_hook(name)
    return set(finder.modules)


@pytest.mark.checkout
def test_imports_in_python_lead_to_every_module():
    sources = [*ROOT.glob("cvgeom/**/*.py"), *ROOT.glob("cvgeom/**/*.pyx")]
    names = {".".join(path.relative_to(ROOT).with_suffix("").parts) for path in sources}
    names = {name.removesuffix(".__init__") for name in names}
    for_dask = {name for name in names if name.startswith(("cvgeom.dask", "cvgeom._tiles"))}
    names -= {name for name in names if name.startswith(("cvgeom.__main__", "cvgeom._runner"))}
    assert names - for_dask - modules_found_from("cvgeom.v4") == set(), "add them to _frozen.py"
    assert for_dask <= modules_found_from("cvgeom.dask")
