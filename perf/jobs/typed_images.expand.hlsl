// Sharpens an 8-bit picture into a half-float one. Every result is a multiple of 1/256 that a half holds exactly.
Texture2D<float4> picture : register(t0);
RWTexture2D<float4> sharpened : register(u0);

[numthreads(8, 8, 1)]
void main(uint2 id : SV_DispatchThreadID) {
  float4 around = picture[id - uint2(1, 0)] + picture[id + uint2(1, 0)] + picture[id - uint2(0, 1)] +
                  picture[id + uint2(0, 1)];
  sharpened[id] = round((5 * picture[id] - around) * 255) / 256;
}
