// Orders particles from far to near with a bitonic network. Equal distances keep the order of their indices.
#define CAPACITY 256

struct Particle { float3 position; float life; };

StructuredBuffer<Particle> particles : register(t0);
RWBuffer<uint> draw_order : register(u0);
cbuffer Camera : register(b0) { float3 eye; };

groupshared float distances[CAPACITY];
groupshared uint indices[CAPACITY];

void order_pair(uint low, uint high, bool forward) {
  float a = distances[low], b = distances[high];
  uint i = indices[low], j = indices[high];
  if ((a > b || (a == b && i < j)) != forward) {
    distances[low] = b;
    distances[high] = a;
    indices[low] = j;
    indices[high] = i;
  }
}

[numthreads(CAPACITY / 2, 1, 1)]
void main(uint lane : SV_GroupIndex) {
  for (uint i = lane; i < CAPACITY; i += CAPACITY / 2) {
    // A particle past the buffer's end reads as zeros, so it sorts last with the dead.
    Particle particle = particles[i];
    distances[i] = particle.life > 0 ? distance(particle.position, eye) : -1;
    indices[i] = i;
  }
  for (uint run = 2; run <= CAPACITY; run *= 2) {
    for (uint gap = run / 2; gap > 0; gap /= 2) {
      GroupMemoryBarrierWithGroupSync();
      uint low = 2 * lane - (lane & (gap - 1));
      order_pair(low, low + gap, (low & run) == 0);
    }
  }
  GroupMemoryBarrierWithGroupSync();
  draw_order[2 * lane] = indices[2 * lane];
  draw_order[2 * lane + 1] = indices[2 * lane + 1];
}
