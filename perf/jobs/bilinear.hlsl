// A zoom blur of a rotated picture: four bilinear samples for each pixel.
Texture2D<float4> picture : register(t0);
SamplerState bilinear : register(s0);
RWTexture2D<float4> blurred : register(u0);
cbuffer View : register(b0) { float2 across, down; float zoom; };

[numthreads(8, 8, 1)]
void main(uint2 id : SV_DispatchThreadID) {
  float2 p = (id + 0.5) / 1024 - 0.5;
  float2 ray = p.x * across + p.y * down;
  float4 sum = 0;
  [unroll] for (int i = 0; i < 4; ++i) sum += picture.SampleLevel(bilinear, 0.5 + ray * (1 + zoom * i), 0);
  blurred[id] = sum / 4;
}
