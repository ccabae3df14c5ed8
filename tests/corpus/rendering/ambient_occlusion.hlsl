// Darkens a pixel that lies in a valley: one whose opposite neighbours are both nearer to the eye.
Texture2D<float> depth : register(t0);
SamplerState mirrored : register(s0);
RWTexture2D<float> visibility : register(u0);
cbuffer Projection : register(b0) { float near; float far; float reach; };

float4 eye_distance(float4 z) { return near * far / (far - z * (far - near)); }

float valley(float centre, float4 one_side, float4 other_side) {
  // Reversing a gather pairs each texel with its image through the centre.
  float4 a = centre - eye_distance(one_side);
  float4 b = centre - eye_distance(other_side.zwxy);
  return dot(saturate(min(a, b)) * saturate(1 - max(a, b) / reach), float4(0.1, 0.2, 0.3, 0.4));
}

[numthreads(8, 8, 1)]
void main(uint2 pixel : SV_DispatchThreadID) {
  float2 size;
  depth.GetDimensions(size.x, size.y);
  float2 before = pixel / size, after = (pixel + 1) / size;
  float centre = eye_distance(depth[pixel]).x;
  float occlusion = valley(centre, depth.Gather(mirrored, after, int2(1, 0)), depth.Gather(mirrored, before, int2(-1, 0)));
  [loop] for (int ring = 1; ring <= 3; ++ring) {
    int2 offset = (pixel.x + pixel.y + ring) & 1 ? int2(ring, -2 * ring) : int2(3 * ring, ring);
    occlusion += valley(centre, depth.GatherRed(mirrored, after, offset), depth.GatherRed(mirrored, before, -offset));
  }
  visibility[pixel] = 1 - occlusion / 4;
}
