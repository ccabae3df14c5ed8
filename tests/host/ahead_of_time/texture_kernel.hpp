#pragma once

#include <sm5/hlsl.cuh>

namespace sm5::test {

void launch_add_samples(Texture2D<float> source, SamplerState sampler, RWTexture2DArray<uint> sums);

}
