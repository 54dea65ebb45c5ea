#pragma once

#include "trophic/lattice/recipe.hpp"

namespace trophic::analysis {

/// The most rows, columns or generations. Every rank holds each axis's scale, here 160 MB.
constexpr std::uint64_t longest_scale = 20'000'000;

/// From `[lattice]`. Without `columns`, which it requires unless it `may_be_endless`, it is a very
/// large plane.
lattice::Geometry read_geometry(input::Input& input, bool may_be_endless = false);

/// The model with its stages, or with `[diffusion]` and `[advection]`, but without its noise and
/// its times.
lattice::Recipe read_recipe(input::Input& input, const lattice::Geometry& geometry);

} // namespace trophic::analysis
