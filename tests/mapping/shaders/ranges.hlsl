// cs_5_1
struct Arguments { uint4 offsets[4]; };
ConstantBuffer<Arguments> arguments[2] : register(b1, space1);
Texture2D images[] : register(t2, space3);
SamplerState filters[2];
RWByteAddressBuffer outputs[8] : register(u3, space2);
RWStructuredBuffer<uint> counted : register(u0);

[numthreads(2, 1, 1)]
void main(uint i : SV_GroupIndex) {
  uint4 offset = arguments[i].offsets[i + 1];
  float4 colour = images[NonUniformResourceIndex(offset.x)].SampleLevel(filters[i], 0.5, 0);
  uint before;
  outputs[NonUniformResourceIndex(offset.y)].InterlockedAdd(offset.z, (uint)colour.x, before);
  counted[counted.IncrementCounter()] = before + outputs[1].Load(0);
}
