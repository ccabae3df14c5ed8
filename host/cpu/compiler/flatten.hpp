// Where lanes disagree, a branch costs as much as a dozen operations. So all lanes run the short arms of such a branch,
// and each then chooses its own results.
#pragma once

#include "host/cpu/compiler/variables.hpp"

namespace sm5::detail::cpu {

// The values' uniformity must be known. If it returns true, that and the variables are outdated.
bool flatten_branches(Graph& graph);

}  // namespace sm5::detail::cpu
