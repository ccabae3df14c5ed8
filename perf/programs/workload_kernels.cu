#include "perf/programs/guards.cuh"
#include "perf/programs/workload_kernels.hpp"

namespace sm5::detail::perf::hand_written {
namespace {

__global__ void __launch_bounds__(kHashThreads) hash_set_kernel(Words keys, Words slots, Words tally) {
  const uint32_t key = load(keys, blockIdx.x * kHashThreads + threadIdx.x);
  for (uint32_t at = key * key * 0x9e3779b1 >> 12;; at = (at + 1) % kSlotCount) {
    const uint32_t found = at < slots.count ? atomicCAS(slots.data + at, 0, key) : 0;
    if (found == 0) break;
    if (found == key) return;
  }
  if (tally.count > 0) atomicAdd(tally.data, 1);
  if (tally.count > 1) atomicAdd(tally.data + 1, key);
}

// The shader is `precise`, so no product is fused with a sum.
__global__ void __launch_bounds__(kPlotTile* kPlotTile) mandelbrot_kernel(Words times) {
  const uint32_t column = blockIdx.x * kPlotTile + threadIdx.x, row = blockIdx.y * kPlotTile + threadIdx.y;
  const float cx = (float(column) - 1024) / 512 + 0.25f, cy = (float(row) - 384) / 512;
  float x = 0, y = 0;
  uint32_t turns = 0;
  for (; turns < kMostTurns; ++turns) {
    const float xx = __fmul_rn(x, x), yy = __fmul_rn(y, y), xy = __fmul_rn(x, y);
    if (xx + yy > 4) break;
    x = xx - yy + cx;
    y = xy + xy + cy;
  }
  store(times, row * kPlotWidth + column, turns);
}

__global__ void __launch_bounds__(kMatrixTile* kMatrixTile) matmul_kernel(Words a, Words b, Words c, uint32_t n) {
  __shared__ float left[kMatrixTile][kMatrixTile], right[kMatrixTile][kMatrixTile];
  const uint32_t column = blockIdx.x * kMatrixTile + threadIdx.x, row = blockIdx.y * kMatrixTile + threadIdx.y;
  float sum = 0;
  for (uint32_t k = 0; k < n; k += kMatrixTile) {
    left[threadIdx.y][threadIdx.x] = float(load(a, row * n + k + threadIdx.x));
    right[threadIdx.y][threadIdx.x] = float(load(b, (k + threadIdx.y) * n + column));
    __syncthreads();
#pragma unroll
    for (uint32_t i = 0; i < kMatrixTile; ++i) sum += left[threadIdx.y][i] * right[i][threadIdx.x];
    __syncthreads();
  }
  store(c, row * n + column, __float_as_uint(sum));
}

struct Particle {
  float3 position;
  float age;
  float3 velocity;
  float drag;
};

struct alignas(16) AlignedParticle : Particle {};

template <class Structure>
__global__ void __launch_bounds__(kParticleThreads) particles_kernel(Structure* all, uint32_t count, float dt) {
  const uint32_t id = blockIdx.x * kParticleThreads + threadIdx.x;
  if (id >= count) return;
  Structure p = all[id];
  p.position = {p.position.x + p.velocity.x * dt, p.position.y + p.velocity.y * dt, p.position.z + p.velocity.z * dt};
  p.velocity = {p.velocity.x * p.drag, p.velocity.y * p.drag, p.velocity.z * p.drag};
  p.age += dt;
  all[id] = p;
}

template <class Structure>
void move_particles(Grid grid, Words all, float dt) {
  particles_kernel<<<grid.groups, kParticleThreads, 0, grid.stream>>>(reinterpret_cast<Structure*>(all.data),
                                                                      all.count / kParticleWords, dt);
}

__global__ void __launch_bounds__(kScanThreads) scan_kernel(Words values, Words sums) {
  __shared__ uint32_t tile[kScanThreads];
  const uint32_t id = blockIdx.x * kScanThreads + threadIdx.x;
  uint32_t sum = load(values, id);
#pragma unroll
  for (uint32_t step = 1; step < kScanThreads; step *= 2) {
    tile[threadIdx.x] = sum;
    __syncthreads();
    if (threadIdx.x >= step) sum += tile[threadIdx.x - step];
    __syncthreads();
  }
  store(sums, id, sum);
}

__global__ void __launch_bounds__(kScreenTile* kScreenTile)
    tile_culling_kernel(Image depth, const uint2* lights, uint32_t light_count, Words masks) {
  constexpr uint32_t kMaskWords = kLightCount / 32;
  __shared__ uint32_t nearest, farthest, visible[kMaskWords];
  const uint32_t thread = threadIdx.y * kScreenTile + threadIdx.x;
  if (thread == 0) {
    nearest = ~0u;
    farthest = 0;
  }
  if (thread < kMaskWords) visible[thread] = ~0u;
  __syncthreads();
  const uint32_t x = blockIdx.x * kScreenTile + threadIdx.x, y = blockIdx.y * kScreenTile + threadIdx.y;
  const uint32_t z = x < depth.width && y < depth.height ? __ldg(depth.texels + (y * depth.width + x)) : 0;
  atomicMin(&nearest, z);
  atomicMax(&farthest, z);
  __syncthreads();
  const uint32_t least = nearest, most = farthest;
#pragma unroll
  for (uint32_t first = 0; first < kLightCount; first += kScreenTile * kScreenTile) {
    const uint32_t i = first + thread;
    const uint2 light = i < light_count ? __ldg(lights + i) : uint2{};
    if (light.x < least || kFarthest - light.y > most) atomicAnd(visible + i / 32, ~(1u << i % 32));
  }
  __syncthreads();
  if (thread < kMaskWords)
    store(masks, (blockIdx.y * kTilesAcross + blockIdx.x) * kMaskWords + thread, visible[thread]);
}

}  // namespace

void hash_set(Grid grid, Words keys, Words slots, Words tally) {
  hash_set_kernel<<<grid.groups, kHashThreads, 0, grid.stream>>>(keys, slots, tally);
}

void mandelbrot(Grid grid, Words times) {
  mandelbrot_kernel<<<grid.groups, dim3(kPlotTile, kPlotTile), 0, grid.stream>>>(times);
}

void matmul(Grid grid, Words a, Words b, Words c, uint32_t n) {
  matmul_kernel<<<grid.groups, dim3(kMatrixTile, kMatrixTile), 0, grid.stream>>>(a, b, c, n);
}

void particles(Grid grid, Words all, float dt) { move_particles<Particle>(grid, all, dt); }

void aligned_particles(Grid grid, Words all, float dt) { move_particles<AlignedParticle>(grid, all, dt); }

void scan(Grid grid, Words values, Words sums) {
  scan_kernel<<<grid.groups, kScanThreads, 0, grid.stream>>>(values, sums);
}

void tile_culling(Grid grid, Image depth, Words lights, Words masks) {
  tile_culling_kernel<<<grid.groups, dim3(kScreenTile, kScreenTile), 0, grid.stream>>>(
      depth, reinterpret_cast<const uint2*>(lights.data), lights.count / 2, masks);
}

}  // namespace sm5::detail::perf::hand_written
