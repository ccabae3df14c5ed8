// Encrypts 64-bit blocks with XTEA, with all 32 cycles unrolled.
StructuredBuffer<uint2> plain : register(t0);
RWStructuredBuffer<uint2> cipher : register(u0);
cbuffer Key : register(b0) { uint4 key; };

uint mix(uint v) { return ((v << 4) ^ (v >> 5)) + v; }

[numthreads(256, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  uint2 block = plain[id];
  uint sum = 0;
  [unroll] for (int i = 0; i < 32; ++i) {
    block.x += mix(block.y) ^ (sum + key[sum & 3]);
    sum += 0x9e3779b9;
    block.y += mix(block.x) ^ (sum + key[(sum >> 11) & 3]);
  }
  cipher[id] = block;
}
