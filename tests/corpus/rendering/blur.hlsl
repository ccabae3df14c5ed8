// One axis of a Gaussian blur. A group caches a run of texels and its apron.
#define RUN 8
#define RADIUS 3

Texture2D<float4> source : register(t0);
RWTexture2D<float4> target : register(u0);
cbuffer Direction : register(b0) { int2 axis; };

static const float weights[2 * RADIUS + 1] = {1, 6, 15, 20, 15, 6, 1};
groupshared float4 cache[RUN + 2 * RADIUS];

[numthreads(RUN, 1, 1)]
void main(uint3 group : SV_GroupID, uint lane : SV_GroupIndex) {
  int2 size;
  source.GetDimensions(size.x, size.y);
  int2 start = axis * group.x * RUN + axis.yx * group.y;
  for (int i = lane; i < RUN + 2 * RADIUS; i += RUN)
    cache[i] = source[clamp(start + axis * (i - RADIUS), 0, size - 1)];
  GroupMemoryBarrierWithGroupSync();

  float4 sum = 0;
  [loop] for (int tap = 0; tap <= 2 * RADIUS; ++tap)
    sum += weights[tap] * cache[lane + tap];
  target[start + axis * lane] = sum / 64;
}
