// One step of heat spreading over a 256 by 256 torus, in fixed point.
StructuredBuffer<uint> before : register(t0);
RWStructuredBuffer<uint> after : register(u0);

uint heat(uint x, uint y) { return before[(y & 255) * 256 + (x & 255)]; }

[numthreads(16, 16, 1)]
void main(uint2 id : SV_DispatchThreadID) {
  uint around = heat(id.x - 1, id.y) + heat(id.x + 1, id.y) + heat(id.x, id.y - 1) + heat(id.x, id.y + 1);
  after[id.y * 256 + id.x] = (4 * heat(id.x, id.y) + around) >> 3;
}
