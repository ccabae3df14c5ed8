import os
from collections.abc import Mapping, Sequence

_Execution = tuple[str, str, str, tuple[int, int, int], tuple[int, int, int]]
_Finding = tuple[_Execution, _Execution | None, str, bool, str, str, str, str, str, str, int, str]

version: str

class Shader:
    @staticmethod
    def from_file(path: str | os.PathLike[str], entry: str, target: str, defines: Mapping[str, str], /) -> Shader: ...
    @staticmethod
    def from_memory(contents: bytes, entry: str, target: str, defines: Mapping[str, str], /) -> Shader: ...
    def group_size(self) -> list[int]: ...
    def warnings(self) -> list[str]: ...
    def cuda_source(self) -> str: ...
    def ptx(self, architecture: int, /) -> str: ...
    def declaration(self, name: str, /) -> tuple[str, str, bool, int, str, str, bool] | None: ...
    def uses_doubles(self) -> bool: ...

class Memory:
    read_only: bool
    contiguous: bool
    shape: list[int]
    element: str
    @staticmethod
    def from_memoryview(view: memoryview, /) -> Memory: ...
    @staticmethod
    def from_dlpack(capsule: object, /) -> Memory: ...
    def constants(self) -> Constants: ...
    def wrap(self, device: Device, /) -> Buffer: ...

class Buffer:
    def view(self, kind: str, stride: int, format: str | None, first: int, count: int | None, /) -> BufferView: ...
    def texture_view(
        self,
        format: str,
        dimension: str,
        sizes: Sequence[int],
        view_format: str | None,
        mip: int,
        mips: int | None,
        layer: int,
        layers: int | None,
        /,
    ) -> TextureView: ...

class BufferView:
    def with_counter(self, initial: int, /) -> BufferView: ...
    def read_counter(self) -> int: ...

class Sampler:
    @staticmethod
    def parse(keys: str, /) -> Sampler: ...

class TextureView: ...
class Constants: ...

class Binding:
    def __init__(self, name: str, value: BufferView | TextureView | Sampler | Constants, /) -> None: ...

class Device:
    def __init__(
        self,
        cuda_ordinal: int | None,
        threads: int,
        timeout: float | None,
        check: bool,
        aggregate_atomics: bool,
        interruptible: bool,
        /,
    ) -> None: ...
    def name(self) -> str: ...
    def stream(self) -> int: ...
    def dispatch(self, shader: Shader, groups: Sequence[int], bindings: Sequence[Binding], /) -> None: ...
    def draw(
        self,
        shader: Shader,
        kind: str,
        counts: Sequence[int],
        domain: Sequence[Sequence[float]],
        bindings: Sequence[Binding],
        inputs: Buffer | None,
        outputs: Buffer | None,
        patch_constants: Buffer | None,
        /,
    ) -> None: ...
    def take_findings(self) -> list[_Finding]: ...
    def run_job(
        self, path: str | os.PathLike[str], /
    ) -> tuple[list[str], list[str], list[tuple[str, str, bytearray]]]: ...
