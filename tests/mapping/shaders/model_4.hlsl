// ps_4_0
struct Light { float3 direction; row_major float2x3 basis; int flags[2]; };
cbuffer Scene : register(b2) { float4 tint; Light lights[2]; uint count; };
Texture2D images[2] : register(t3);
Texture2DMS<float4, 2> samples;
SamplerState filter;

float4 main(float2 uv : A, out float depth : SV_Depth) : SV_Target {
  depth = ddx(uv.x) + lights[count].direction.y;
  return tint * images[0].Sample(filter, uv) + images[1].Load(0) + samples.Load(0, 1);
}
