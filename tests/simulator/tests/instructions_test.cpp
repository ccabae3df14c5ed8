// Edge cases, with values worked out from the PTX manual.
#include "tests/simulator/tests/fixture.hpp"

namespace simulator {
namespace {

struct Case {
  std::string code;
  uint64_t expected;
};

class Instructions : public SimulatorTest {
 protected:
  // Each case leaves its result in %r1, or in %d1 if it names that register.
  void check(std::initializer_list<Case> cases) {
    for (const auto& [code, expected] : cases) {
      const bool wide = code.find("%d1") != std::string::npos;
      const std::string widen = wide ? ";" : "; cvt.u64.u32 %d1, %r1;";
      const Words words = run(ptx_kernel(code + widen + "st.global.u64 [%out], %d1;"), 1, 1, Words(2));
      EXPECT_EQ(uint64_t{words[1]} << 32 | words[0], expected) << code;
    }
  }
};

TEST_F(Instructions, Integers) {
  check({{"add.sat.s32 %r1, 0x7fffffff, 1", 0x7fffffff},
         {"mul.hi.s32 %r1, -2, 3", 0xffffffff},
         {"mul.hi.u32 %r1, -2, 3", 2},
         {"mul.hi.u64 %d1, -1, -1", 0xfffffffffffffffe},
         {"mul.hi.s64 %d1, -4, 0x4000000000000001", 0xfffffffffffffffe},
         {"mul.wide.s32 %d1, -2, 3", 0xfffffffffffffffa},
         {"mul.wide.u16 %r1, 0xffff, 0xffff", 0xfffe0001},
         {"mad.wide.u32 %d1, -1, 2, 3", 0x200000001},
         {"mul24.lo.s32 %r1, 0x00ffffff, 5", 0xfffffffb},
         {"div.s32 %r1, 0x80000000, -1", 0x80000000},
         {"div.u32 %r1, 7, -1", 0},
         {"rem.s32 %r1, -7, 3", 0xffffffff},
         {"abs.s32 %r1, 0x80000000", 0x80000000},
         {"min.s32 %r1, -1, 1", 0xffffffff},
         {"min.u32 %r1, -1, 1", 1},
         {"sad.s32 %r1, -3, 4, 10", 17},
         {"dp4a.s32.u32 %r1, 0xff020304, 0xff010101, 1000", 754},
         {"dp2a.hi.u32.u32 %r1, 0x00020003, 0x0a640000, 0", 320},
         {"vabsdiff4.u32.u32.u32.add %r1, 0xff000a01, 0x00ff0103, 1", 522},
         {"add.cc.u32 %r2, -1, 1; addc.cc.u32 %r2, -1, 0; addc.u32 %r1, 5, 0", 6},
         {"sub.cc.u32 %r2, 0, 1; subc.cc.u32 %r2, 7, 7; subc.u32 %r1, 5, 0", 4},
         {"mad.lo.cc.u32 %r2, -1, 2, 2; madc.hi.u32 %r1, -1, 2, 0", 2}});
}

TEST_F(Instructions, Bits) {
  check({{"shl.b32 %r1, 1, 32", 0},
         {"shr.s32 %r1, -8, 200", 0xffffffff},
         {"shr.u32 %r1, -8, 32", 0},
         {"shr.b32 %r1, -8, 28", 15},
         {"shf.l.wrap.b32 %r1, 0x80000000, 1, 33", 3},
         {"shf.r.clamp.b32 %r1, 5, 9, 33", 9},
         {"bfe.s32 %r1, 0xf0, 4, 4", 0xffffffff},
         {"bfe.s32 %r1, 0x80000000, 28, 8", 0xfffffff8},
         {"bfe.s32 %r1, -1, 4, 0", 0},
         {"bfe.u32 %r1, -1, 0x11c, 8", 15},
         {"bfi.b32 %r1, 0xff, 1, 28, 8", 0xf0000001},
         {"bfi.b32 %r1, 0xff, 1, 32, 8", 1},
         {"bfind.u32 %r1, 0", 0xffffffff},
         {"bfind.s32 %r1, -5", 2},
         {"bfind.shiftamt.u32 %r1, 0x10000000", 3},
         {"bmsk.clamp.b32 %r1, 28, 40", 0xf0000000},
         {"bmsk.clamp.b32 %r1, 32, 4", 0},
         {"bmsk.wrap.b32 %r1, 33, 34", 6},
         {"brev.b32 %r1, 6", 0x60000000},
         {"clz.b32 %r1, 0", 32},
         {"popc.b64 %r1, -1", 64},
         {"prmt.b32 %r1, 0x33221180, 0x77665544, 0x8741", 0xff774411},
         {"lop3.b32 %r1, 0xf0, 0xcc, 0xaa, 0x96", 0x96},
         {"mov.b64 %d1, {1, 2}", 0x200000001},
         {"mov.b64 %d2, 0x500000004; mov.b64 {_, %r1}, %d2", 5}});
}

TEST_F(Instructions, Floats) {
  check({{"add.rn.f32 %r1, 0f3f800000, 0f33800000", 0x3f800000},
         {"add.rp.f32 %r1, 0f3f800000, 0f33800000", 0x3f800001},
         {"sub.rm.f32 %r1, 1.0, 1.0", 0x80000000},
         {"mul.rz.f32 %r1, 0f7f7fffff, 2.0", 0x7f7fffff},
         {"mul.f32 %r1, 0f80000001, 1.0", 0x80000001},
         {"mul.ftz.f32 %r1, 0f80000001, 0f7f000000", 0x80000000},
         {"mul.ftz.f32 %r1, 0f00800000, 5.0e-1", 0},
         {"add.f32 %r1, 0f7f800000, 0fff800000", 0x7fffffff},
         {"add.sat.f32 %r1, 0f7fc00000, 1.0", 0},
         {"fma.rn.f32 %r1, 0f3f800001, 0f3f800001, 0fbf800002", 0x28800000},
         {"min.f32 %r1, 0f00000000, 0f80000000", 0x80000000},
         {"max.f32 %r1, 0f80000000, 0f00000000", 0},
         {"max.f32 %r1, 0f7fc00000, -1.0", 0xbf800000},
         {"max.NaN.f32 %r1, 1.0, 0f7fc00000", 0x7fffffff},
         {"div.rz.f32 %r1, 1.0, 3.0", 0x3eaaaaaa},
         {"rcp.rn.f64 %d1, 3.0", 0x3fd5555555555555},
         {"sqrt.rn.ftz.f32 %r1, 0f80000001", 0x80000000},
         {"ex2.approx.ftz.f32 %r1, -130.0", 0},
         {"lg2.approx.f32 %r1, 8.0", 0x40400000},
         {"rsqrt.approx.f32 %r1, 0f80000000", 0xff800000},
         {"copysign.f32 %r1, -1.0, 2.0", 0xc0000000}});
}

TEST_F(Instructions, Comparisons) {
  check({{"set.ne.u32.f32 %r1, 0f7fc00000, 1.0", 0},
         {"set.neu.u32.f32 %r1, 0f7fc00000, 1.0", 0xffffffff},
         {"set.geu.u32.f64 %r1, 1.0, 2.0", 0},
         {"set.eq.ftz.f32.f32 %r1, 0f00000001, 0f80000000", 0x3f800000},
         {"set.lo.u32.u32 %r1, -1, 1", 0},
         {"set.le.u32.s16 %r1, 0xffff, 1", 0xffffffff},
         {"setp.lt.s32 %p0|%p1, 2, 1; selp.b32 %r1, 7, 8, %p1", 7},
         {"mov.pred %p0, -1; setp.eq.and.s32 %p1, 1, 1, !%p0; selp.b32 %r1, 7, 8, %p1", 8},
         {"mov.pred %p0, 0; not.pred %p1, %p0; mov.b32 %r1, 1; @!%p1 mov.b32 %r1, 2", 1},
         {"slct.b32.f32 %r1, 7, 8, 0f80000000", 7}});
}

TEST_F(Instructions, Conversions) {
  check({{"cvt.rzi.s32.f32 %r1, 0f7fc00000", 0},
         {"cvt.rzi.u32.f64 %r1, 0d7ff8000000000000", 0x80000000},
         {"cvt.rzi.s32.f32 %r1, 3.0e9", 0x7fffffff},
         {"cvt.rzi.u32.f32 %r1, -1.5", 0},
         {"cvt.rni.s32.f32 %r1, 2.5", 2},
         {"cvt.rpi.f32.f32 %r1, 0f00000001", 0x3f800000},
         {"cvt.rpi.ftz.f32.f32 %r1, 0f00000001", 0},
         {"cvt.sat.f32.f32 %r1, 0f80000000", 0},
         {"cvt.rn.f32.u32 %r1, -1", 0x4f800000},
         {"cvt.rz.f32.u32 %r1, -1", 0x4f7fffff},
         {"cvt.rz.f32.u64 %r1, -1", 0x5f7fffff},
         {"cvt.rn.ftz.f32.f64 %r1, 1.0e-40", 0},
         {"cvt.ftz.f64.f32 %d1, 0f00000001", 0},
         {"cvt.s32.s8 %r1, 0x180", 0xffffff80},
         {"cvt.sat.u8.s32 %r1, 300", 255},
         {"cvt.rz.f16.f32 %r1, 1025.75", 0x6401},
         {"cvt.rz.f16.f32 %r1, 100000.0", 0x7bff},
         {"cvt.rz.f16.f32 %r1, 0fff800000", 0xfc00},
         {"cvt.rn.f16.f32 %r1, 65520.0", 0x7c00},
         {"cvt.rn.f16.f32 %r1, 0f33c00000", 2},
         {"cvt.rn.f16x2.f32 %r1, 1.0, -2.0", 0x3c00c000},
         {"mov.b16 %h0, 0x8001; cvt.f32.f16 %r1, %h0", 0xb3800000}});
}

TEST_F(Instructions, Memory) {
  const std::string five = "st.u32 [%out], 5;";
  const std::string read = "; ld.relaxed.gpu.u32 %r1, [%out]";
  check({{"st.v4.u8 [%out], {1, 2, 3, 0x84}; ld.global.nc.s16 %r1, [%out+2]", 0xffff8403},
         {five + "atom.global.max.s32 %r2, [%out], -1" + read, 5},
         {five + "red.global.max.u32 [%out], -1" + read, 0xffffffff},
         {five + "atom.inc.u32 %r2, [%out], 5" + read, 0},
         {five + "atom.dec.u32 %r2, [%out], 3" + read, 3},
         {five + "atom.cas.b32 %r2, [%out], 5, 9" + read, 9},
         {five + "atom.cas.b32 %r2, [%out], 4, 9" + read, 5},
         {five + "atom.exch.b32 %r1, [%out], 9", 5},
         {five + "red.add.f32 [%out], 0f00000001" + read, 0},
         {".shared .b32 s[2]; st.shared.u32 [s+4], 6; cvta.shared.u64 %d2, s; ld.u32 %r1, [%d2+4]", 6}});
}

TEST_F(Instructions, ScopesAndBranches) {
  check({{"mov.b32 %r1, 1; { .reg .b32 %r1; mov.b32 %r1, 2; }", 1},
         {"mov.b32 %r1, 1; { bra a; mov.b32 %r1, 2; a: } { bra a; mov.b32 %r1, 3; a: }", 1},
         {"t: .branchtargets a, b; mov.b32 %r1, 1; brx.idx %r1, t; a: mov.b32 %r1, 2; b: add.s32 %r1, %r1, 4", 5}});
}

}  // namespace
}  // namespace simulator
