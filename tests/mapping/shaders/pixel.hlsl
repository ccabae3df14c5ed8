// ps_5_0
Texture2D image;
Texture2DMS<float4, 4> samples;
Texture2DMSArray<uint4> layers;
TextureCubeArray cubes;
Texture3D volume;
Texture1DArray rows;
Buffer<float4> colours;
ByteAddressBuffer raw;
StructuredBuffer<float2> pairs;
tbuffer Extra { float4 extra[4]; };
SamplerState filter;
SamplerComparisonState shadow;
RasterizerOrderedTexture2D<uint> ordered : register(u1);
RWTexture2D<unorm float4> target : register(u2);

[earlydepthstencil]
float4 main(float4 position : SV_Position, centroid float2 uv : A, sample noperspective float3 v[3] : B,
            nointerpolation uint n : N, bool front : SV_IsFrontFace, uint index : SV_SampleIndex,
            uint primitive : SV_PrimitiveID, uint covered : SV_Coverage, out uint mask : SV_Coverage) : SV_Target {
  uint s[16], w, h, count;
  float4 c = image.Sample(filter, uv, int2(-8, 7)) + image.SampleBias(filter, uv, 1) + extra[n];
  c += image.SampleCmp(shadow, uv, 0.5) + image.CalculateLevelOfDetail(filter, uv) + image.Load(int3(n, n, 0), 1);
  c += image.GatherBlue(filter, uv, int2(n, index)) + image.GatherCmp(shadow, uv, 0.5, int2(n, 1));
  c += image.GatherCmp(shadow, uv, 0.25) + cubes.Sample(filter, c) + volume.SampleGrad(filter, v[n], v[0], v[1]);
  c += samples.Load(n, index) + layers.Load(n, 1) + samples.GetSamplePosition(n).xyxy + rows.Sample(filter, uv);
  c += GetRenderTargetSampleCount() + GetRenderTargetSamplePosition(index).xyxy;
  c.xy += EvaluateAttributeAtSample(uv, n) + EvaluateAttributeSnapped(uv, int2(n, 1)) + EvaluateAttributeCentroid(uv);
  c += image.Sample(filter, uv, 0, 1.0, s[0]) + image.SampleLevel(filter, uv, 0, 0, s[1]) + colours.Load(n, s[2]);
  c += raw.Load(n, s[3]) + pairs.Load(n, s[4]).xyxy + target.Load(n, s[5]) + image.Gather(filter, uv, 0, s[6]);
  c += image.SampleGrad(filter, uv, uv, uv, 0, 2.0, s[7]) + image.SampleBias(filter, uv, 1, 0, 2.0, s[8]);
  c += image.SampleCmp(shadow, uv, 0.5, 0, 2.0, s[9]) + image.SampleCmpLevelZero(shadow, uv, 0.5, 0, s[10]);
  c += image.GatherCmp(shadow, uv, 0.5, 0, s[11]) + image.GatherCmp(shadow, uv, 0.5, n, s[12]);
  c += image.Gather(filter, uv, n, s[13]) + samples.Load(n, 1, 1, s[14]) + volume.Load(n, 1, s[15]);
  c += image.Sample(filter, uv, 1, 3.0);
  [unroll] for (uint i = 0; i < 16; ++i) c += CheckAccessFullyMapped(s[i]);
  samples.GetDimensions(w, h, count);
  float fw, fh;
  image.GetDimensions(fw, fh);
  clip(ddx(c.x) + ddy_fine(c.y) / fw);
  ordered[position.xy] += w + h + count;
  DeviceMemoryBarrier();
  target[position.xy] = c;
  mask = covered & primitive;
  return front ? c : -c;
}
