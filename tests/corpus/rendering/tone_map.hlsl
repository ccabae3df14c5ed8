// Adds bloom to an HDR scene, compresses its luminance, darkens the corners and encodes for display.
Texture2D<float3> scene : register(t0);
Texture2D<float3> bloom : register(t1);
SamplerState bilinear : register(s0);
RWTexture2D<unorm float4> display : register(u0);
cbuffer Camera : register(b0) { float stops; float white; float bloom_strength; float vignette; };

[numthreads(8, 8, 1)]
void main(uint2 pixel : SV_DispatchThreadID) {
  float2 size;
  display.GetDimensions(size.x, size.y);
  float2 uv = (pixel + 0.5) / size;
  float3 colour = (scene[pixel] + bloom_strength * bloom.SampleLevel(bilinear, uv, 0)) * exp2(stops);
  float luminance = dot(colour, float3(0.2126, 0.7152, 0.0722));
  colour *= (1 + luminance / (white * white)) / (1 + luminance);
  colour *= 1 - vignette * smoothstep(0.3, 0.8, length(uv - 0.5));
  display[pixel] = float4(pow(max(colour, 0), 1 / 2.2), luminance / white);
}
