// Thrust and CUB against the standard library, on inputs that span several blocks.
#include <gtest/gtest.h>
#include <thrust/copy.h>
#include <thrust/count.h>
#include <thrust/device_vector.h>
#include <thrust/equal.h>
#include <thrust/scan.h>
#include <thrust/sequence.h>
#include <thrust/sort.h>
#include <thrust/tabulate.h>

#include <algorithm>
#include <cub/device/device_histogram.cuh>
#include <cub/device/device_reduce.cuh>
#include <cub/device/device_select.cuh>
#include <numeric>

namespace {

using DeviceWords = thrust::device_vector<unsigned>;
using Words = std::vector<unsigned>;

constexpr int kCount = 20011;

struct Scramble {
  __host__ __device__ unsigned operator()(unsigned x) const { return x * 2654435761U ^ x >> 3; }
};

struct IsOdd {
  __host__ __device__ bool operator()(unsigned x) const { return x % 2 != 0; }
};

struct Halve {
  __host__ __device__ void operator()(unsigned& x) const { x /= 2; }
};

Words download(const DeviceWords& words) {
  Words result(words.size());
  thrust::copy(words.begin(), words.end(), result.begin());
  return result;
}

// CUB is called twice: for the size of its scratch memory, and for the work.
template <class Algorithm>
void run_cub(Algorithm algorithm) {
  size_t bytes = 0;
  ASSERT_EQ(algorithm(nullptr, bytes), cudaSuccess);
  DeviceWords scratch(bytes / sizeof(unsigned) + 1);
  ASSERT_EQ(algorithm(scratch.data().get(), bytes), cudaSuccess);
}

class Thrust : public testing::Test {
 protected:
  Thrust() {
    for (unsigned i = 0; i < kCount; ++i) host_.push_back(Scramble{}(i));
    input_ = host_;
  }

  Words odd_values() const {
    Words result;
    std::copy_if(host_.begin(), host_.end(), std::back_inserter(result), IsOdd{});
    return result;
  }

  Words host_;
  DeviceWords input_;
  DeviceWords output_ = DeviceWords(kCount);
};

TEST_F(Thrust, Fill) {
  thrust::fill(output_.begin(), output_.end(), 7U);
  EXPECT_EQ(download(output_), Words(kCount, 7));
}

TEST_F(Thrust, SequenceAndTransform) {
  thrust::sequence(input_.begin(), input_.end());
  thrust::transform(input_.begin(), input_.end(), output_.begin(), Scramble{});
  EXPECT_EQ(download(output_), host_);
}

TEST_F(Thrust, TabulateAndForEach) {
  thrust::tabulate(output_.begin(), output_.end(), Scramble{});
  thrust::for_each(output_.begin(), output_.end(), Halve{});
  std::for_each(host_.begin(), host_.end(), Halve{});
  EXPECT_EQ(download(output_), host_);
}

TEST_F(Thrust, CopyAndEqual) {
  thrust::copy(input_.begin(), input_.end(), output_.begin());
  EXPECT_TRUE(thrust::equal(input_.begin(), input_.end(), output_.begin()));
  output_[kCount - 2] = 0;
  EXPECT_FALSE(thrust::equal(input_.begin(), input_.end(), output_.begin()));
}

TEST_F(Thrust, ReduceAndCount) {
  EXPECT_EQ(thrust::reduce(input_.begin(), input_.end()), std::accumulate(host_.begin(), host_.end(), 0U));
  EXPECT_EQ(thrust::count(input_.begin(), input_.end(), host_[9]), std::count(host_.begin(), host_.end(), host_[9]));
}

TEST_F(Thrust, CopyIf) {
  output_.erase(thrust::copy_if(input_.begin(), input_.end(), output_.begin(), IsOdd{}), output_.end());
  EXPECT_EQ(download(output_), odd_values());
}

TEST_F(Thrust, Sort) {
  thrust::sort(input_.begin(), input_.end());
  std::sort(host_.begin(), host_.end());
  EXPECT_EQ(download(input_), host_);
}

TEST_F(Thrust, InclusiveScan) {
  thrust::inclusive_scan(input_.begin(), input_.end(), output_.begin());
  std::partial_sum(host_.begin(), host_.end(), host_.begin());
  EXPECT_EQ(download(output_), host_);
}

TEST_F(Thrust, CubHistogram) {
  constexpr unsigned kBins = 64;
  constexpr unsigned kWidth = 1U << 25;
  output_.resize(kBins);
  run_cub([&](void* scratch, size_t& bytes) {
    return cub::DeviceHistogram::HistogramEven(scratch, bytes, input_.data().get(), output_.data().get(), kBins + 1, 0U,
                                               kBins * kWidth, kCount);
  });
  Words expected(kBins);
  for (const unsigned value : host_) {
    if (value / kWidth < kBins) ++expected[value / kWidth];
  }
  EXPECT_EQ(download(output_), expected);
}

TEST_F(Thrust, CubSelect) {
  DeviceWords selected(1);
  run_cub([&](void* scratch, size_t& bytes) {
    return cub::DeviceSelect::If(scratch, bytes, input_.data().get(), output_.data().get(), selected.data().get(),
                                 kCount, IsOdd{});
  });
  output_.resize(selected[0]);
  EXPECT_EQ(download(output_), odd_values());
}

TEST_F(Thrust, CubReduce) {
  run_cub([&](void* scratch, size_t& bytes) {
    return cub::DeviceReduce::Max(scratch, bytes, input_.data().get(), output_.data().get(), kCount);
  });
  EXPECT_EQ(download(output_).front(), *std::max_element(host_.begin(), host_.end()));
}

}  // namespace
