// Counts pixels by log luminance, first within the group. Bin 0 holds those too dark to meter.
#define BINS 64

Texture2D<float3> scene : register(t0);
RWByteAddressBuffer histogram : register(u0);
cbuffer Meter : register(b0) { float lowest_stop; float stop_range; };

groupshared uint bins[BINS];

[numthreads(8, 8, 1)]
void main(uint2 pixel : SV_DispatchThreadID, uint lane : SV_GroupIndex) {
  bins[lane] = 0;
  GroupMemoryBarrierWithGroupSync();

  uint2 size;
  scene.GetDimensions(size.x, size.y);
  if (all(pixel < size)) {
    float stop = log2(dot(scene[pixel], float3(0.2126, 0.7152, 0.0722)));
    uint bin = stop < lowest_stop ? 0 : 1 + uint(saturate((stop - lowest_stop) / stop_range) * (BINS - 2));
    InterlockedAdd(bins[bin], 1);
  }
  GroupMemoryBarrierWithGroupSync();

  if (bins[lane] != 0) histogram.InterlockedAdd(4 * lane, bins[lane]);
}
