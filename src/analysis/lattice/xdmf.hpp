#pragma once

#include "archive.hpp"

namespace trophic::analysis::spatial {

/// Writes the XDMF file through which ParaView opens the snapshots of `result`: beside it, with the
/// extension .xdmf. It lists them all; those not yet computed hold NaN. A file of that name that
/// trophic did not write is left alone, with a word on standard error.
void write_xdmf(const std::filesystem::path& result, const Setup& setup, const Archive& archive);

} // namespace trophic::analysis::spatial
