// Copies each pixel's list and blends it from back to front, by selection.
#define MOST 8

struct Fragment { uint colour; float depth; uint next; };

StructuredBuffer<Fragment> fragments : register(t0);
Texture2D<uint> heads : register(t1);
RWTexture2D<float4> picture : register(u0);

[numthreads(8, 8, 1)]
void main(uint2 pixel : SV_DispatchThreadID) {
  Fragment list[MOST];
  uint count = 0;
  uint link = heads[pixel];
  [loop] while (link != 0 && count < MOST) {
    Fragment fragment = fragments[link - 1];
    list[count++] = fragment;
    link = fragment.next;
  }

  float3 blended = float3(0.25, 0.5, 0.75);
  [loop] for (uint i = 0; i < count; ++i) {
    uint farthest = i;
    [loop] for (uint j = i + 1; j < count; ++j)
      if (list[j].depth > list[farthest].depth) farthest = j;
    float4 colour = ((list[farthest].colour >> uint4(0, 8, 16, 24)) & 255) / 255.0;
    blended = lerp(blended, colour.rgb, colour.a);
    list[farthest] = list[i];
  }
  picture[pixel] = float4(blended, count);
}
