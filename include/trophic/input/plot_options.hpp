#pragma once

#include "trophic/input/keys.hpp"

#include <optional>

namespace trophic::input {

class Input;

/// The keys of `[plot]`. Each is also a flag of `trophic plot`.
std::span<const Key> plot_keys();

/// What `[plot]` asks for, checked as far as it can be without a result. What is not given is
/// empty.
struct PlotOptions {
    /// Throws `InputError` at a bad value.
    explicit PlotOptions(Input& input);

    std::vector<std::string> panels;
    std::vector<std::string> variables;
    std::string axes;
    std::string log; ///< some of the letters x, y and z
    std::vector<double> xlim;
    std::vector<double> ylim;
    std::optional<std::string> xlabel;
    std::optional<std::string> ylabel;
    std::optional<std::string> title;
    std::vector<double> snapshots;
    std::vector<double> view;
    std::vector<double> size;
    std::optional<double> dpi;
};

} // namespace trophic::input
