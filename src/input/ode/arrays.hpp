#pragma once

#include "statements.hpp"

#include <optional>

namespace trophic::input::ode {

/// `[first..last]`, which may run downwards.
struct Range {
    long first;
    long last;
};

std::optional<Range> range_in(const model::Source& line);

/// Writes arrays out. As in XPPAUT this works on the text: `x[j+1]` becomes `x4`, and `[j]` becomes
/// the number 3.
class Expansion {
public:
    /// `lines` once for each index of `range`, or just once if there is none.
    std::vector<Statement> of(std::span<const model::Source> lines, std::optional<Range> range,
                              bool range_in_line);

private:
    // Of the whole file so far.
    std::size_t lines_ = 0;
    std::size_t bytes_ = 0;
};

} // namespace trophic::input::ode
