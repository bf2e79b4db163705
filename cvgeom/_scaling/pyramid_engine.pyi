from ._bands import Engine
from ._gathering import Picker

class Reducer(Engine):
    def __init__(self, picker: Picker, width: int, channels: int, border: int) -> None: ...

class Expander(Engine):
    def __init__(self, picker: Picker, width: int, channels: int) -> None: ...
