// Grades a half-float picture down to 8 bits. Rounding first keeps the store's conversion away from ties.
Texture2D<float4> sharpened : register(t0);
RWTexture2D<unorm float4> graded : register(u0);

[numthreads(16, 16, 1)]
void main(uint2 id : SV_DispatchThreadID) {
  float4 colour = sharpened[id];
  float luma = dot(colour.rgb, float3(0.25, 0.625, 0.125));
  graded[id] = floor(float4(lerp(colour.rgb, luma, 0.25), colour.a) * 64 + 96) / 255;
}
