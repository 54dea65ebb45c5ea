#pragma once

#include "trophic/input/document.hpp"

namespace trophic::cli {

/// For `[model] file = fit.h5`: the input of a finished fit, with its estimates in place of its
/// guesses.
input::Document read_fitted_model(const model::Source& name);

} // namespace trophic::cli
