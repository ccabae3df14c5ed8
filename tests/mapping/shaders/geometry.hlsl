// gs_5_0
struct Vertex { float4 position : SV_Position; float clipped : SV_ClipDistance; float2 uv[2] : A; };
struct Mark { uint id : ID; };

[instance(2)] [maxvertexcount(6)]
void main(triangleadj Vertex corners[6], uint primitive : SV_PrimitiveID, uint instance : SV_GSInstanceID,
          inout PointStream<Vertex> vertices, inout PointStream<Mark> marks) {
  Vertex picked = corners[primitive % 6];
  picked.uv[0] = corners[1].uv[instance];
  vertices.Append(picked);
  vertices.RestartStrip();
  Mark mark = {instance};
  marks.Append(mark);
}
