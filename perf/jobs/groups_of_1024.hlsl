// Sorts each run of 1024 keys with a bitonic network in shared memory.
StructuredBuffer<uint> keys : register(t0);
RWStructuredBuffer<uint> sorted : register(u0);
groupshared uint run[1024];

[numthreads(1024, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint index : SV_GroupIndex) {
  uint mine = keys[id];
  for (uint size = 2; size <= 1024; size <<= 1) {
    for (uint gap = size >> 1; gap != 0; gap >>= 1) {
      run[index] = mine;
      GroupMemoryBarrierWithGroupSync();
      uint other = run[index ^ gap];
      mine = ((index & size) == 0) == ((index & gap) == 0) ? min(mine, other) : max(mine, other);
      GroupMemoryBarrierWithGroupSync();
    }
  }
  sorted[id] = mine;
}
