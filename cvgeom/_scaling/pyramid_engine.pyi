from .._core.bands import Engine
from .gather_engine import RowPicker

class Reducer(Engine):
    def __init__(self, picker: RowPicker, width: int, channels: int, border: int) -> None: ...

class Expander(Engine):
    def __init__(self, picker: RowPicker, width: int, channels: int) -> None: ...
