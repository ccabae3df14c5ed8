struct L { float3 p; uint k[2]; };
cbuffer C : register(b1) { float4x3 m; row_major float2x4 rm; L lights[2]; uint n = 3; double dd; bool flag; int2 unused; min16float h; }
float g1; 
tbuffer TB { float4 tv; }
Texture2D<float4> texs[2]; SamplerState s; 
StructuredBuffer<L> sl;
AppendStructuredBuffer<L> ap; RWByteAddressBuffer a_name_that_is_wider_than_its_column;
groupshared uint tile[64];
[numthreads(64,1,1)] void main(uint i : SV_GroupIndex) {
  tile[i] = n * 7;
  GroupMemoryBarrierWithGroupSync();
  L l = sl[i];
  l.p += mul(texs[1].SampleLevel(s, g1, 0) + tv + rm[0], m) + lights[1].p + (float)dd + flag + tile[63-i] + h;
  ap.Append(l);
  a_name_that_is_wider_than_its_column.Store(0, 1);
}
