"""The stubs of forwarded names are complete. tests/test_documentation.py runs mypy on them."""

from pathlib import Path

import pytest

from cvgeom._opencv.forwarding import SUBMODULES

from ..oracle import opencv
from ..record_stubs import forwarded_names, names_in, own_names, stub_of


@pytest.mark.parametrize("submodule", ["", *SUBMODULES])
def test_every_forwarded_name_is_listed_and_none_of_ours(submodule):
    listed = set(names_in(stub_of(submodule)))
    assert forwarded_names(Path(opencv.__file__).parent, submodule) <= listed
    assert not listed & own_names(submodule)
