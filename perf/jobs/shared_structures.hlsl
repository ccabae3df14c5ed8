// Finds the nearest sphere to each point. A group brings the spheres into shared memory a tile at a time.
struct Sphere {
  int3 centre;
  int radius;
  uint material;
};
StructuredBuffer<Sphere> spheres : register(t0);
StructuredBuffer<int3> points : register(t1);
RWStructuredBuffer<int2> nearest : register(u0);
cbuffer Scene : register(b0) { uint sphere_count; };
groupshared Sphere tile[64];

[numthreads(64, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint index : SV_GroupIndex) {
  int3 p = points[id];
  int2 best = int2(0x7fffffff, 0);
  for (uint first = 0; first < sphere_count; first += 64) {
    tile[index] = spheres[first + index];
    GroupMemoryBarrierWithGroupSync();
    [loop] for (uint i = 0; i < 64; ++i) {
      Sphere sphere = tile[(index + i) & 63];
      int3 d = sphere.centre - p;
      int power = d.x * d.x + d.y * d.y + d.z * d.z - sphere.radius * sphere.radius;
      if (power < best.x) best = int2(power, sphere.material);
    }
    GroupMemoryBarrierWithGroupSync();
  }
  nearest[id] = best;
}
