// The height of a pond: eight damped circular waves, then a soft limit.
StructuredBuffer<float2> points : register(t0);
RWStructuredBuffer<float> heights : register(u0);
cbuffer Pond : register(b0) { float time, decay; };

[numthreads(64, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  float2 p = points[id];
  float height = 0;
  [unroll] for (int i = 0; i < 8; ++i) {
    float r = length(p - float2(i * 0.25 - 1, (i * 3 % 8) * 0.25 - 1));
    height += sin(r * (3 + i) - time) * exp(-decay * r) * rsqrt(1 + r);
  }
  heights[id] = log(1 + exp(height)) * cos(p.x);
}
