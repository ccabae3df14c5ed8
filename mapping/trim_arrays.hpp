#pragma once

#include "mapping/program.hpp"

namespace sm5::detail {

// Microsoft's compiler declares four components for an array of scalars. This narrows each x# to the components that
// are written; the rest read 0, as they would have.
void trim_indexable_temps(Program& program);

}  // namespace sm5::detail
