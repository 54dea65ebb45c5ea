#pragma once

#include <string>
#include <string_view>

namespace trophic::codegen {

/// Whether this processor has the LLVM feature `name`, such as "avx2".
bool processor_has(std::string_view name);

} // namespace trophic::codegen
