// A pixel shader that links each fragment of a layer into its pixel's list. A link of 0 ends a list.
struct Fragment { uint colour; float depth; uint next; };

Texture2DArray<float4> colours : register(t0);
Texture2DArray<float> depths : register(t1);
SamplerState nearest : register(s0);
RWStructuredBuffer<Fragment> fragments : register(u0);
RWTexture2D<uint> heads : register(u1);
cbuffer Layer : register(b0) { uint layer; float cutoff; };

void main(float4 position : SV_Position) {
  float3 size;
  colours.GetDimensions(size.x, size.y, size.z);
  float4 colour = colours.Sample(nearest, float3(position.xy / size.xy, layer));
  clip(colour.a - cutoff);

  uint4 bytes = uint4(round(colour * 255)) << uint4(0, 8, 16, 24);
  Fragment fragment;
  fragment.colour = bytes.r | bytes.g | bytes.b | bytes.a;
  fragment.depth = depths[uint3(position.xy, layer)];
  uint slot = fragments.IncrementCounter();
  InterlockedExchange(heads[uint2(position.xy)], slot + 1, fragment.next);
  fragments[slot] = fragment;
}
