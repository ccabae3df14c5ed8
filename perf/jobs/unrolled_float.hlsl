// Integrates a chain of four masses on stiffening springs, with every time step unrolled.
StructuredBuffer<float4> start : register(t0);
RWStructuredBuffer<float4> finish : register(u0);
cbuffer Chain : register(b0) { float dt, stiffness, hardening, damping; };

[numthreads(128, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  float4 position = start[id], velocity = 0;
  [unroll] for (int i = 0; i < 64; ++i) {
    float4 stretch = position.yzwx - position;
    float4 tension = stretch * (stiffness + hardening * stretch * stretch);
    velocity = velocity * damping + (tension - tension.wxyz) * dt;
    position += velocity * dt;
  }
  finish[id] = position;
}
