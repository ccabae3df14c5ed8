// Cascaded shadows: x is a 3x3 percentage-closer filter, y the lit share of the nearest four texels.
Texture2D<float> receiver_depth : register(t0);
Texture2DArray<float> cascades : register(t1);
SamplerComparisonState lit : register(s0);
RWTexture2D<float2> light : register(u0);
cbuffer Light : register(b0) { float4 to_cascade[2]; float split; float bias; };

[numthreads(8, 8, 1)]
void main(uint2 pixel : SV_DispatchThreadID) {
  float depth = receiver_depth[pixel];
  uint cascade = depth > split;
  float3 place = float3(pixel * to_cascade[cascade].xy + to_cascade[cascade].zw, cascade);
  float sum = 0;
  [unroll] for (int y = -1; y <= 1; ++y)
    [unroll] for (int x = -1; x <= 1; ++x)
      sum += (2 - abs(x)) * (2 - abs(y)) * cascades.SampleCmpLevelZero(lit, place, depth - bias, int2(x, y));
  light[pixel] = float2(sum / 16, dot(cascades.GatherCmp(lit, place, depth - bias), 0.25));
}
