// Integer square roots by bisection, one thread to a group.
StructuredBuffer<uint> keys : register(t0);
RWStructuredBuffer<uint> roots : register(u0);

[numthreads(1, 1, 1)]
void main(uint2 group : SV_GroupID) {
  uint id = group.y * 1024 + group.x;
  uint key = keys[id], root = 0;
  [loop] for (uint bit = 0x8000; bit != 0; bit >>= 1) {
    uint trial = root | bit;
    if (trial * trial <= key) root = trial;
  }
  roots[id] = root;
}
