// hs_5_0
struct Point { float4 position : P; };
struct Patch { float edges[4] : SV_TessFactor; float inside[2] : SV_InsideTessFactor; float4 centre : C; };

Patch constants(InputPatch<Point, 4> from, OutputPatch<Point, 4> to, uint primitive : SV_PrimitiveID) {
  Patch patch;
  [unroll] for (uint i = 0; i < 4; ++i) patch.edges[i] = length(from[i].position + to[i].position);
  [unroll] for (uint j = 0; j < 2; ++j) patch.inside[j] = patch.edges[j] * patch.edges[j + 2] + patch.edges[0];
  patch.centre = to[primitive].position;
  return patch;
}

[domain("quad")] [partitioning("fractional_odd")] [outputtopology("triangle_ccw")] [outputcontrolpoints(4)]
[patchconstantfunc("constants")] [maxtessfactor(15.5)]
Point main(InputPatch<Point, 4> from, uint i : SV_OutputControlPointID) {
  Point to = {from[i].position * from[3 - i].position};
  return to;
}
