// ps_5_0
void main(uint inner : SV_InnerCoverage, uint layer : SV_RenderTargetArrayIndex, out float depth : SV_DepthGreaterEqual,
          out uint stencil : SV_StencilRef) {
  depth = inner;
  stencil = layer;
}
