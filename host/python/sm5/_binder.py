"""Gives the registers of one call their values."""

import operator
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, SupportsIndex

from . import _core
from ._arrays import array_of, cuda_ordinal, host_memory, memory_on, pack_constants, usable
from ._device import Device
from ._errors import Error
from ._resources import Counter, Sampler, Texture, View
from ._shapes import describe_texture, infer_format


class Declaration(NamedTuple):
    label: str
    kind: str
    is_uav: bool
    stride: int
    dimension: str
    return_type: str
    uses_counter: bool


def words(what: str, values: Sequence[object]) -> list[int]:
    counts = [operator.index(value) for value in values if isinstance(value, SupportsIndex)]
    if len(counts) != len(values):
        raise Error(f"{what} takes whole numbers, not {list(values)}", "invalid_argument")
    if not all(0 <= count < 2**32 for count in counts):
        raise Error(f"{what} cannot be negative or reach 2**32: {counts}", "invalid_argument")
    return counts


@contextmanager
def _about(label: str) -> Iterator[None]:
    try:
        yield
    except Error as error:
        raise Error(f"{label}: {error}", error.code, error.file, error.line) from None
    except BufferError as error:
        raise Error(f"{label}: {error}") from error


class Binder:
    """It keeps the arrays' memory alive, so it must outlive the call."""

    def __init__(self, shader: _core.Shader, uses_doubles: bool, device: Device, core: _core.Device) -> None:
        self.bindings: list[_core.Binding] = []
        self._shader = shader
        self._uses_doubles = uses_doubles
        self._device = device
        self._core = core
        self._memories: list[_core.Memory] = []
        self._counters: list[tuple[Counter, _core.BufferView]] = []

    def bind(self, name: str, value: object) -> None:
        fields = self._shader.declaration(name)
        if fields is not None and value is not None:
            declared = Declaration(*fields)
            with _about(declared.label):
                self.bindings.append(_core.Binding(name, self._value(declared, value)))

    def stage_buffer(self, name: str, array: object) -> _core.Buffer | None:
        with _about(name):
            return None if array is None else self._memory(array, name == "outputs").wrap(self._core)

    def read_counters(self) -> None:
        for counter, view in self._counters:
            counter.value = view.read_counter()

    def _keep(self, memory: _core.Memory) -> _core.Memory:
        # NumPy's two default types would be misread without a word.
        if memory.element in ("i8", "u8") or (memory.element == "f8" and not self._uses_doubles):
            held, meant = ("float64", "float32") if memory.element == "f8" else ("int64 or uint64", "uint32")
            raise Error(f"the array holds {held}, but the shader reads 32-bit words; make it with dtype={meant}")
        self._memories.append(memory)
        return memory

    def _memory(self, array: object, written: bool) -> _core.Memory:
        return self._keep(memory_on(self._device, array, written))

    def _value(
        self, declared: Declaration, value: object
    ) -> _core.BufferView | _core.TextureView | _core.Sampler | _core.Constants:
        if declared.kind == "sampler" or isinstance(value, Sampler):
            if not isinstance(value, Sampler):
                raise Error(f"it takes an sm5.Sampler, not {type(value).__name__}")
            return value._core
        if declared.kind == "constants" and not isinstance(value, View) and cuda_ordinal(value) is None:
            array = pack_constants(value) if isinstance(value, list | tuple) else value
            return self._keep(usable(host_memory(array, False), False)).constants()
        view = value if isinstance(value, View) else View(value)
        words("a view's range", [view.first, view.count or 0, view.mip, view.mips or 0, view.layer, view.layers or 0])
        memory = self._memory(array_of(view), declared.is_uav)
        return (self._texture if declared.kind == "texture" else self._buffer)(declared, view, memory)

    def _texture(self, declared: Declaration, view: View, memory: _core.Memory) -> _core.TextureView:
        if view.first or view.count is not None or view.counter:
            raise Error("a texture's view takes no first, count or counter")
        texture = view.resource if isinstance(view.resource, Texture) else Texture(view.resource, format=view.format)
        format, dimension, sizes = describe_texture(
            texture, memory.shape, memory.element, declared.dimension, declared.return_type
        )
        return memory.wrap(self._core).texture_view(
            format,
            dimension,
            words("a texture's size", sizes),
            view.format,
            view.mip,
            view.mips,
            view.layer,
            view.layers,
        )

    def _buffer(self, declared: Declaration, view: View, memory: _core.Memory) -> _core.BufferView:
        if isinstance(view.resource, Texture) or view.mip or view.layer or view.mips or view.layers:
            raise Error("it is a buffer, not a texture")
        if view.format and declared.kind != "typed":
            raise Error("it is not a typed buffer, so its view takes no format")
        if declared.uses_counter and not view.counter:
            raise Error("the shader uses its counter; bind sm5.View(array, counter=sm5.Counter())")
        format = view.format
        if declared.kind == "typed" and not format:
            format = infer_format(memory.element, memory.shape[1:], declared.return_type)
        made = memory.wrap(self._core).view(declared.kind, declared.stride, format, view.first, view.count)
        if view.counter:
            made = made.with_counter(*words("a counter", [view.counter.value]))
            self._counters.append((view.counter, made))
        return made
