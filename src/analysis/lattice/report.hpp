#pragma once

#include "archive.hpp"

namespace trophic::analysis::spatial {

/// What the file of a single lattice holds, as of its last sound generation.
Json summarise_lattice(const Setup& setup, const lattice::Plan& plan, const Archive& archive,
                       const store::Reader& file, const Archive::Audit& audit);
std::string describe_lattice(const Setup& setup, const Json& summary);

/// A row for each generation, with each variable's total, variance and occupied share.
void export_lattice(const Setup& setup, const Archive& archive, const store::Reader& file,
                    Csv& csv);

} // namespace trophic::analysis::spatial
