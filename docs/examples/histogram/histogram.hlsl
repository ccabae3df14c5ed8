// Counts values from 0 to 255 into 16 bins. Each group counts in shared memory first, so that the
// result takes one atomic for each bin and group rather than one for each value.
// fxc /T cs_5_0 /Fo histogram.dxbc histogram.hlsl

static const uint kBins = 16;

cbuffer Arguments : register(b0) { uint value_count; };
StructuredBuffer<uint> values : register(t0);
RWStructuredBuffer<uint> bins : register(u0);

groupshared uint group_bins[kBins];

[numthreads(256, 1, 1)]
void main(uint index : SV_DispatchThreadID, uint member : SV_GroupIndex) {
  if (member < kBins) group_bins[member] = 0;
  GroupMemoryBarrierWithGroupSync();

  if (index < value_count) InterlockedAdd(group_bins[min(values[index] / 16, kBins - 1)], 1);
  GroupMemoryBarrierWithGroupSync();

  if (member < kBins) InterlockedAdd(bins[member], group_bins[member]);
}
