#pragma once

#include <cstdio>
#include <span>
#include <string>
#include <string_view>

namespace trophic::analysis {

/// Writes a table as in RFC 4180, with line feeds.
class Csv {
public:
    explicit Csv(std::FILE* stream) : stream_(stream) {}

    /// With the fewest digits that read back exactly. NaN is an empty cell.
    Csv& operator<<(double number);
    Csv& operator<<(std::span<const double> numbers);
    /// Quoted if need be, and never taken for a formula by a spreadsheet.
    Csv& operator<<(std::string_view text);
    void end_row();

private:
    std::FILE* stream_;
    std::string row_;
};

} // namespace trophic::analysis
