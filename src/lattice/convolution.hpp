#pragma once

#include "trophic/lattice/plan.hpp"

namespace trophic::lattice {

/// A pass that disperses the field `density` by a kernel that is the same everywhere.
///
/// The sum is direct, and all its terms have the sign of the density. For each |dy| the two source
/// rows are blended, and the blend is convolved along the row. Rows with equal weights above and
/// below thus cost as much as one.
///
/// If the kernel is a product a(dy) b(dx), as a Gaussian is, the blend accumulates from dy = 0
/// outwards, and each dx is applied once, when the blend is as tall as the disc is there. That
/// takes time in proportion to the radius, not its square, and keeps the circular cut-off.
Pass convolution_pass(FieldId density, const std::shared_ptr<const DispersalKernel>& kernel,
                      const Geometry& geometry);

/// How many products that pass takes for each site.
double products_for_site(const DispersalKernel& kernel);

} // namespace trophic::lattice
