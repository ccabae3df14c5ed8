// Writes two mips at once: the first by a bilinear tap, the second from groupshared memory.
Texture2D<float4> source : register(t0);
SamplerState bilinear : register(s0);
RWTexture2D<float4> half_size : register(u0);
RWTexture2D<float4> quarter_size : register(u1);

groupshared float4 tile[4][4];

[numthreads(4, 4, 1)]
void main(uint2 texel : SV_DispatchThreadID, uint2 local : SV_GroupThreadID) {
  uint2 size;
  half_size.GetDimensions(size.x, size.y);
  float4 colour = source.SampleLevel(bilinear, (texel + 0.5) / size, 0);
  half_size[texel] = colour;
  tile[local.y][local.x] = colour;
  GroupMemoryBarrierWithGroupSync();

  if (all(local % 2 == 0)) {
    colour += tile[local.y][local.x + 1] + tile[local.y + 1][local.x] + tile[local.y + 1][local.x + 1];
    quarter_size[texel / 2] = colour / 4;
  }
}
