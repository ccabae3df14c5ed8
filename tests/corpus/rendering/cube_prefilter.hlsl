// Convolves an environment with a cosine-power lobe, reading a coarser mip for the rarer directions.
#define SAMPLES 16

TextureCube<float> environment : register(t0);
SamplerState trilinear : register(s0);
RWTexture2DArray<float> filtered : register(u0);
cbuffer Lobe : register(b0) { float power; };

float3 face_direction(uint face, float2 p) {
  switch (face) {
    case 0: return float3(1, -p.y, -p.x);
    case 1: return float3(-1, -p.y, p.x);
    case 2: return float3(p.x, 1, p.y);
    case 3: return float3(p.x, -1, -p.y);
    case 4: return float3(p.x, -p.y, 1);
    default: return float3(-p.x, -p.y, -1);
  }
}

[numthreads(4, 4, 1)]
void main(uint3 texel : SV_DispatchThreadID) {
  float3 size;
  filtered.GetDimensions(size.x, size.y, size.z);
  float3 normal = normalize(face_direction(texel.z, 2 * (texel.xy + 0.5) / size.xy - 1));
  float3 tangent = normalize(cross(float3(0, 1, 0), normal));
  float3x3 frame = float3x3(tangent, cross(normal, tangent), normal);
  float2 sum = 0;
  [loop] for (uint i = 0; i < SAMPLES; ++i) {
    float height = pow((i + 0.5) / SAMPLES, 1 / (power + 1));
    float2 around;
    sincos(6.2831853 * reversebits(i) / 4294967296.0 + 0.3, around.y, around.x);
    float3 direction = mul(float3(around * sqrt(1 - height * height), height), frame);
    sum += height * float2(environment.SampleLevel(trilinear, direction, (SAMPLES - 1 - i) / 8.0), 1);
  }
  filtered[texel] = sum.x / sum.y;
}
