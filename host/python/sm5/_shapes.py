"""The format and size that an array has as a texture or a typed buffer, where the user gives none."""

from collections.abc import Sequence

from ._errors import Error
from ._resources import Texture

# By the dimension that a shader declares.
_DIMENSIONS = {
    "texture1d": "1d",
    "texture1darray": "1d_array",
    "texture2d": "2d",
    "texture2darray": "2d_array",
    "texture2dms": "2d",
    "texture2dmsarray": "2d_array",
    "texture3d": "3d",
    "texturecube": "cube",
    "texturecubearray": "cube_array",
}


def infer_format(element: str, channels: Sequence[int], return_type: str) -> str:
    """Small integers are normalised if the shader reads floats."""
    kind, bits = element[0], 8 * int(element[1:])
    if kind not in "fiu" or bits > 32 or len(channels) > 1 or not all(1 <= count <= 4 for count in channels):
        raise Error('the array\'s type and shape give no format; name one, as in format="R8G8B8A8_UNORM"')
    normalised = bits < 32 and return_type in ("float", "unorm", "snorm")
    encoding = "FLOAT" if kind == "f" else ("U" if kind == "u" else "S") + ("NORM" if normalised else "INT")
    return "".join(f"{name}{bits}" for name in "RGBA"[: channels[0] if channels else 1]) + "_" + encoding


def describe_texture(
    texture: Texture, shape: Sequence[int], element: str, declared: str, return_type: str
) -> tuple[str, str, list[int]]:
    """The format, the dimension, then width, height, depth, layers, mips and samples.

    The array's axes are [layers or depth][height][width][samples][channels], less those that the texture lacks.
    """
    dimension = texture.dimension or _DIMENSIONS[declared]
    axes = 1 if dimension.startswith("1d") else 3 if dimension == "3d" else 2
    layered = "array" in dimension or "cube" in dimension
    layers = texture.layers or (6 if "cube" in dimension else 1)
    if texture.size is not None:
        size = list(texture.size)
        channels = shape[-1:] if len(shape) > 1 and list(shape[-axes:]) != size[::-1] else []
    elif texture.mips > 1 or len(shape) < layered + axes:
        raise Error(f"an array of shape {tuple(shape)} gives no {dimension} size; use Texture(size=...)")
    else:
        layers = texture.layers or (shape[0] if layered else 1)
        size = list(reversed(shape[layered : layered + axes]))
        channels = shape[layered + axes + (texture.samples > 1) :]
    if len(size) != axes:
        raise Error(f"a {dimension} texture's size has {axes} numbers, not {len(size)}")
    sizes = [*size, *[1] * (3 - axes), layers, texture.mips, texture.samples]
    return texture.format or infer_format(element, channels, return_type), dimension, sizes
