from ._bands import Engine
from ._types import Array

class Mixer(Engine):
    def __init__(self, matrix: Array, projects: bool) -> None: ...
