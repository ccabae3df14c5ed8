// The stages other than compute.
#include <algorithm>

#include "tests/devices/texture_testing.hpp"
#include "tests/host/host_testing.hpp"

namespace sm5::test {
namespace {

class Stages : public DeviceTest {
 protected:
  // A semicolon also ends a line.
  Shader shader(std::string listing) {
    std::ranges::replace(listing, ';', '\n');
    return compile(listing);
  }
};
SM5_ON_EVERY_DEVICE(Stages);

const std::string kPixel = "ps_5_0; dcl_input_ps_siv linear noperspective v0.xy, position;";

TEST_P(Stages, HelpersAndDiscardedPixelsChangeNothing) {
  const auto records = device().buffer<uint32_t>(16), outputs = device().buffer<uint32_t>(36, 7);
  const BufferView counted = records.structured_view(4).with_counter();
  const DeviceTexture image = device().texture({Format::R32_UINT, 4, 4});
  device().draw(shader(kPixel + declare("uav_typed_texture2d", "uint", "u1") + R"(
      dcl_uav_structured u0, 4; dcl_output o0.x
      ftou r0.xy, v0.xyxx; atomic_iadd u1, r0.xyxx, l(1)
      discard_z r0.y; ieq r0.z, r0.x, l(1); discard_nz r0.z
      imm_atomic_alloc r1.x, u0; imm_atomic_iadd o0.x, u1, r0.xyxx, l(10); ret)"),
                Pixels{3, 3}, {{"u0", counted}, {"u1", image}}, {.outputs = outputs});
  EXPECT_EQ(counted.read_counter(), 4);
  EXPECT_WORDS(words_in(image), (Words{1, 1, 1, 0, 11, 1, 11, 0, 11, 1, 11, 0, 0, 0, 0, 0}));
  Words expected(36, 7);
  for (const int pixel : {3, 5, 6, 8}) std::ranges::copy(Words{1, 0, 0, 0}, expected.begin() + 4 * pixel);
  EXPECT_WORDS(outputs.read(), expected);
}

TEST_P(Stages, DerivativesOfInputsHoldInVaryingFlow) {
  Floats inputs(32);
  for (const auto& [pixel, value] : {std::pair{0, 1.f}, {1, 2.f}, {2, 10.f}, {3, 30.f}}) inputs[8 * pixel + 4] = value;
  const auto outputs = device().buffer<uint32_t>(48);
  device().draw(shader(kPixel + R"(
      dcl_input_ps linear v1.x; dcl_output o0.xyzw; dcl_output o1.xyzw; dcl_output o2.xyz
      mul r1.x, v1.x, l(2.0); deriv_rtx o1.x, r1.x; deriv_rty o1.y, r1.x; deriv_rtx_fine o1.z, -r1.x; deriv_rty_fine o1.w, r1.x
      lt r0.x, v1.x, l(20.0); retc_nz r0.x
      deriv_rtx_coarse o0.x, v1.x; deriv_rty_coarse o0.y, v1.x; deriv_rtx_fine o0.z, v1.x; deriv_rty_fine o0.w, v1.x
      eval_centroid o2.x, v1.x; eval_snapped o2.y, v1.x, l(1); eval_sample_index o2.z, v1.x, l(0); ret)"),
                Pixels{2, 2}, {}, {device().buffer(inputs), outputs});
  EXPECT_WORDS(outputs.read(),
               bits_of({0, 0, 0, 0, 2, 18, -2,  18, 0, 0, 0, 0, 0, 0, 0,  0,  2, 18, -2,  56, 0,  0,  0,  0,
                        0, 0, 0, 0, 2, 18, -40, 18, 0, 0, 0, 0, 1, 9, 20, 28, 2, 18, -40, 56, 30, 30, 30, 0}));
}

TEST_P(Stages, ADerivativeInVaryingFlowSpoilsNoLaterOne) {
  const auto outputs = device().buffer<uint32_t>(16);
  device().draw(shader(kPixel + R"(dcl_output o0.x; dcl_uav_raw u0
      mul r0.x, v0.x, v0.y; lt r0.y, v0.y, l(1.0)
      if_nz r0.y; deriv_rty_fine r1.x, r0.x; store_raw u0.x, l(0), r1.x; endif
      deriv_rtx_fine o0.x, r0.x; ret)"),
                Pixels{2, 2}, {}, {.outputs = outputs});
  EXPECT_WORDS(outputs.read(), bits_of({0.5, 0, 0, 0, 0.5, 0, 0, 0, 1.5, 0, 0, 0, 1.5, 0, 0, 0}));
}

TEST_P(Stages, ImplicitLevelsComeFromTheQuad) {
  // Each mip is one value, and a pixel is two texels of the top one.
  Floats mips(16, 0);
  mips.insert(mips.end(), {0.5, 0.5, 0.5, 0.5, 1});
  const auto outputs = device().buffer<uint32_t>(8);
  device().draw(shader(kPixel + declare("resource_texture2d", "float", "t0") + R"(
      dcl_sampler s0, mode_default; dcl_sampler s1, mode_comparison; dcl_output o0.xyzw; dcl_output o1.xyzw
      mul r0.xy, v0.xyxx, l(0.5)
      sample o0.x, r0.xyxx, t0.xxxx, s0; sample_b o0.y, r0.xyxx, t0.xxxx, s0, l(0.5)
      sample_c o0.z, r0.xyxx, t0.xxxx, s1, l(0.25); lod o0.w, r0.xyxx, t0.xxxx, s0
      sample_cl_s o1.x, r1.x, r0.xyxx, t0.xxxx, s0, l(2.0); sample_b_cl_s o1.y, r1.x, r0.xyxx, t0.xxxx, s0, l(-1.0), l(0.5)
      sample_c_cl_s o1.z, r1.x, r0.xyxx, t0.xxxx, s1, l(0.75), l(1.5); sampleinfo o1.w, rasterizer.x; ret)"),
                Pixels{1, 1},
                {{"t0", make_texture(device(), {Format::R32_FLOAT, 4, 4, 1, TextureDimension::texture2d, 1, 3}, mips)},
                 {"s1", Sampler{.reduction = Reduction::COMPARISON, .compare = Comparison::LESS}}},
                {.outputs = outputs});
  EXPECT_WORDS(outputs.read(), bits_of({0.5, 0.75, 1, 1, 1, 0.25, 0.5, 1}));
}

TEST_P(Stages, VerticesIndexTheirRegisters) {
  const auto outputs = device().buffer<uint32_t>(16, 9);
  device().draw(
      shader(R"(vs_5_0; dcl_input v0.x; dcl_input v1.x; dcl_input_sgv v1.y, vertex_id; dcl_output o0.x; dcl_output o1.x
                          mov r0.x, v1.y; mov o[r0.x].x, v[r0.x].x; ret)"),
      Vertices{2}, {}, {device().buffer(Words{1, 0, 0, 0, 2, 5, 0, 0, 3, 0, 0, 0, 4, 5, 0, 0}), outputs});
  EXPECT_WORDS(outputs.read(), (Words{1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 4, 0, 0, 0}));
}

// Two primitives or patches of two points.
const Words kPoints{1, 0, 0, 0, 2, 0, 0, 0, 30, 0, 0, 0, 40, 0, 0, 0};

TEST_P(Stages, EveryGeometryInstanceRunsAndEmitsNothing) {
  const auto seen = device().buffer<uint32_t>(4);
  device().draw(
      shader(
          R"(gs_5_0; dcl_uav_structured u0, 8; dcl_input v[2][0].x; dcl_input vPrim; dcl_input vGSInstanceID; dcl_gsinstances 2; dcl_stream m0
                          mov r0.x, vGSInstanceID.x; ishl r0.y, r0.x, l(2); store_structured u0.x, vPrim, r0.y, v[r0.x][0].x
                          emit; cut; emit_then_cut; emit_stream m0; cut_stream m0; emit_then_cut_stream m0; nop; abort; debug_break; ret)"),
      Primitives{2}, {{"u0", seen}}, {device().buffer(kPoints)});
  EXPECT_WORDS(seen.read(), (Words{1, 2, 30, 40}));
}

TEST_P(Stages, HullPhasesSeeTheOutputsOfEarlierOnes) {
  const auto seen = device().buffer<uint32_t>(2);
  device().draw(
      shader(
          R"(hs_5_0; hs_decls; dcl_input_control_point_count 2; dcl_output_control_point_count 2; dcl_uav_structured u0, 4
      hs_control_point_phase; dcl_input vOutputControlPointID; dcl_input v[2][0].x; dcl_output o0.x
      mov r0.x, vOutputControlPointID; iadd o0.x, v[r0.x][0].x, l(100); ret
      hs_fork_phase; dcl_hs_fork_phase_instance_count 2; dcl_input vForkInstanceID; dcl_input vocp[2][0].x; dcl_output o0.x; dcl_output o1.x
      mov r0.x, vForkInstanceID.x; mov o[r0.x].x, vocp[r0.x][0].x; ret
      hs_join_phase; dcl_input vPrim; dcl_input vpc0.x; dcl_input vpc1.x; dcl_input vicp[2][0].x
      imad r0.x, vpc0.x, vicp[1][0].x, vpc1.x; store_structured u0.x, vPrim, l(0), r0.x; ret)"),
      Patches{2}, {{"u0", seen}}, {device().buffer(kPoints)});
  EXPECT_WORDS(seen.read(), (Words{101 * 2 + 102, 130 * 40 + 140}));
}

TEST_P(Stages, DomainPointsReadTheirPatch) {
  const auto outputs = device().buffer<uint32_t>(16);
  device().draw(
      shader(
          R"(ds_5_0; dcl_input_control_point_count 2; dcl_input vDomain.xyz; dcl_input vPrim; dcl_input vicp[2][0].x; dcl_input vpc0.y; dcl_output o0.xyzw
                          ftou o0.x, vDomain.z; mov o0.y, vPrim; mov o0.z, vicp[1][0].x; mov o0.w, vpc0.y; ret)"),
      Patches{2, {{0, 0, 5}, {0, 0, 6}}}, {},
      {device().buffer(kPoints), outputs, device().buffer(Words{0, 7, 0, 0, 0, 8, 0, 0})});
  EXPECT_WORDS(outputs.read(), (Words{5, 0, 2, 7, 6, 0, 2, 7, 5, 1, 40, 8, 6, 1, 40, 8}));
}

TEST_P(Stages, BadDrawsAreRefused) {
  const Shader vertex = shader("vs_5_0; dcl_uav_raw u0; dcl_input v1.x; ret");
  EXPECT_ERROR(device().draw(vertex, Pixels{}, {}), invalid_argument, "runs over vertices");
  EXPECT_ERROR(device().dispatch(vertex, {}, {}), invalid_argument, "not groups");
  EXPECT_ERROR(device().draw(vertex, Vertices{3}, {}, {device().buffer(kPoints)}), invalid_argument, "96 bytes");
  Device older = make_device(GetParam(), {.feature_level = FeatureLevel::level_11_0});
  EXPECT_ERROR(older.draw(vertex, Vertices{}, {}), invalid_shader, "feature level 11.1");
  EXPECT_ERROR(older.draw(shader("ps_5_0; dcl_uav_raw u8; ret"), Pixels{}, {}), invalid_shader, "8 UAVs");
  EXPECT_NO_THROW(older.draw(shader("ps_5_0; dcl_uav_raw u7; ret"), Pixels{}, {}));
}

}  // namespace
}  // namespace sm5::test
