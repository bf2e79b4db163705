from .._core.engines.jobs import Engine
from .._core.types import Array

class Mixer(Engine):
    def __init__(self, matrix: Array, inputs: int, projects: bool, of_bytes: bool) -> None: ...
