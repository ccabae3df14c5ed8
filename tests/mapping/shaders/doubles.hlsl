// cs_5_0
RWStructuredBuffer<double2> values;
RWByteAddressBuffer words;
cbuffer Arguments { double scale; int bias; };

[numthreads(4, 1, 1)]
void main(uint i : SV_GroupIndex) {
  double2 v = values[i];
  double2 w = fma(v, v.yx, double2(0.5L, -3.0L)) / scale + rcp(v);
  w = v < w ? saturate(-abs(w)) : max(w, (double)bias + (double)i);
  double picked[3] = {w.x, 2.0L, v.y};
  values[i] = double2(picked[i % 3], i > 1 ? 1.0L : asdouble(i, words.Load(0)));
  words.Store4(16 * i, uint4((int)w.x, (uint)w.y, asuint((float)w.y), w.x != 4.0L));
  words.Store4(64 + 16 * i, msad4(i, words.Load2(8), 0));
}
