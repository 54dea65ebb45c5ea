#pragma once

#include "trophic/input/document.hpp"

namespace trophic::input {

/// The entries of an input that means what XPPAUT takes an `.ode` file to mean: the model, and the
/// settings of its trajectory. Each keeps the line that it came from.
///
/// Throws `InputError` at whatever trophic does not do, and wherever XPPAUT would quietly compute
/// something other than what is written. docs/files.md has the rules.
std::vector<Entry> read_ode(std::string_view bytes, const std::string& file);

} // namespace trophic::input
