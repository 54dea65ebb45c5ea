#pragma once

#include "trophic/input/input.hpp"

/// Checks that the input is of a kind that an analysis can answer. They throw `InputError`.
namespace trophic::analysis {

/// Refuses noise, rasters, `row`, `column` and the axis `seed`, for an analysis without a lattice.
void require_no_fields(const input::Input& input);

/// Refuses a model that uses the time, or what has a meaning only on a lattice.
void require_unforced(const input::Input& input);

/// Refuses a `[grid]`, and what has a meaning only on a lattice.
void require_no_grid(const input::Input& input);

/// Refuses all but an unforced flow without a `[grid]`.
void require_plain_flow(const input::Input& input);

} // namespace trophic::analysis
