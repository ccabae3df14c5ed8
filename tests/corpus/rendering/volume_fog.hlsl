// Marches each view ray through drifting noise, and stores the light and transmittance at every slice.
Texture3D<float> noise : register(t0);
Texture1D<float3> palette : register(t1);
SamplerState tiled : register(s0);
SamplerState nearest : register(s1);
RWTexture3D<float4> fog : register(u0);
cbuffer Weather : register(b0) { float3 wind; float thickness; };

[numthreads(4, 4, 1)]
void main(uint2 ray : SV_DispatchThreadID) {
  uint3 size;
  fog.GetDimensions(size.x, size.y, size.z);
  float4 sum = float4(0, 0, 0, 1);
  for (uint slice = 0; slice < size.z; ++slice) {
    float3 position = float3((ray - 0.5 * size.xy) * (slice + 3) / 64, slice * 0.21875);
    float density = noise.SampleLevel(tiled, position + wind, 0);
    float passed = exp(-thickness * density);
    sum.rgb += sum.a * (1 - passed) * palette.SampleLevel(nearest, density, 0);
    sum.a *= passed;
    fog[uint3(ray, slice)] = sum;
  }
}
