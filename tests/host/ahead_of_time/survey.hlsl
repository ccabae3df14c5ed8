// Touches each kind of binding and much of what generated code calls.
// fxc /T cs_5_0 /Fo survey.dxbc survey.hlsl

cbuffer Arguments : register(b0) { uint count; float scale; };
Buffer<float> levels : register(t0);
RWByteAddressBuffer totals : register(u0);
RWBuffer<uint> bins : register(u1);
AppendStructuredBuffer<uint2> odd : register(u2);

static const uint kWeights[4] = {1, 10, 100, 1000};

groupshared uint highest;

[numthreads(8, 1, 1)]
void main(uint index : SV_DispatchThreadID, uint member : SV_GroupIndex) {
  if (member == 0) highest = 0;
  GroupMemoryBarrierWithGroupSync();

  if (index < count) {
    uint value = uint(levels[index] * scale + 0.5);
    uint digits[4] = {0, 0, 0, 0};
    [loop] for (uint rest = value; rest != 0; rest /= 3) digits[rest % 3] += 1;
    totals.InterlockedAdd(0, kWeights[value % 4]);
    totals.InterlockedAdd(4, digits[index % 3]);
    InterlockedAdd(bins[value % 4], 1);
    InterlockedMax(highest, value);
    if (value & 1) odd.Append(uint2(index, value));
  }
  GroupMemoryBarrierWithGroupSync();

  if (member == 0) totals.InterlockedMax(8, highest);
}
