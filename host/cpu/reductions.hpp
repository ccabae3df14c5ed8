// A UAV that a shader only combines values into, with one operation and never looking at a result, need not be shared
// while it runs. Each thread of the host fills a copy of its own without locks, and merges that at the end.
#pragma once

#include <vector>

#include "host/cpu/compiler/graph.hpp"
#include "host/cpu/lanes.hpp"

namespace sm5::detail::cpu {

// Sets RegionSpec::reduction. Dead results must have been removed.
void find_reductions(Graph& graph);

class PrivateCopies {
 public:
  // Points the region at a copy, if the launch has enough threads to pay for one and the copies stay small.
  void take(Region& region, AtomicOp op, uint64_t threads, unsigned workers);
  void merge();
  void drop();

 private:
  struct Copy {
    uint32_t* shared;
    AtomicOp op;
    std::vector<uint32_t> words;
  };

  std::vector<Copy> copies_;
  size_t words_ = 0;
};

}  // namespace sm5::detail::cpu
