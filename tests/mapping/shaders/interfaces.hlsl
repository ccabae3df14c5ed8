// cs_5_0
interface Step { float4 apply(float4 x); };
class Scale : Step {
  float4 factor;
  float4 apply(float4 x) { return x * factor; }
};
class Lookup : Step {
  Texture2D image;
  SamplerState filter;
  float4 apply(float4 x) { return image.SampleLevel(filter, x.xy, 0); }
};
Step steps[2];
Step last;
RWBuffer<float4> results;
uint chosen;

[numthreads(1, 1, 1)]
void main() { results[0] = last.apply(steps[chosen].apply(results[1])); }
