// Encodes each 4x4 block as BC1, with the corners of its bounding box as endpoints.
Texture2D<float3> picture : register(t0);
RWTexture2D<uint2> blocks : register(u0);

uint pack_565(uint3 colour) {
  uint3 fields = (colour * uint3(31, 63, 31) + 127) / 255;
  return fields.r << 11 | fields.g << 5 | fields.b;
}

int3 unpack_565(uint word) {
  uint3 fields = (word >> uint3(11, 5, 0)) & uint3(31, 63, 31);
  return fields << uint3(3, 2, 3) | fields >> uint3(2, 4, 2);
}

[numthreads(4, 4, 1)]
void main(uint2 block : SV_DispatchThreadID) {
  int3 texels[16];
  int3 low = 255, high = 0;
  [loop] for (uint i = 0; i < 16; ++i) {
    texels[i] = round(255 * picture[4 * block + uint2(i % 4, i / 4)]);
    low = min(low, texels[i]);
    high = max(high, texels[i]);
  }
  int3 inset = (high - low) >> 4;
  uint first = pack_565(high - inset), second = pack_565(low + inset);
  int3 origin = unpack_565(first), axis = unpack_565(second) - origin;
  uint span = dot(axis, axis);

  static const uint code_of_third[4] = {0, 2, 3, 1};
  uint codes = 0;
  if (span != 0) {
    [loop] for (uint j = 0; j < 16; ++j) {
      uint along = clamp(dot(texels[j] - origin, axis), 0, int(span));
      codes |= code_of_third[(3 * along + span / 2) / span] << 2 * j;
    }
  }
  blocks[block] = uint2(first | second << 16, codes);
}
