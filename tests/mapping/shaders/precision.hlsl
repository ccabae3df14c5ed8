// cs_5_0
RWBuffer<float4> results;
RWStructuredBuffer<int> integers;
StructuredBuffer<float3> points;
static const float4 table[3] = {float4(1, 2, 3, 4), float4(0.5, 0, -1, 8), float4(9, 7, 5, 3)};

[numthreads(2, 2, 2)]
void main(uint3 id : SV_DispatchThreadID) {
  min16float4 low = (min16float4)table[id.x];
  min16int small = (min16int)integers[id.y];
  min16uint count = (min16uint)id.z;
  results[id.x] = -abs(low) * (min16float)1.5 + small * 3 + (count >> 1);
  precise float3 exact = points[id.y] * points[id.z].zxy + 0.25;
  precise float4 all = float4(exact, 1.0 / 0.0) * table[id.z] + exact.x;
  results[id.y + 8] = all;
  integers[id.z] = abs(integers[id.x]) / -integers[id.y] + firstbithigh(integers[3]) + f32tof16(-exact.y);
}
