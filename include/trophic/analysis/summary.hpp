#pragma once

#include "trophic/analysis/analysis.hpp"

#include <nlohmann/json.hpp>

/// Members that the summaries of several analyses have, and their words.
namespace trophic::analysis {

/// Of more variables than this, a summary in words gives only the first few.
constexpr std::size_t most_described = 32;

/// Adds a member that `object` does not have, without the search for it that `[]` would make.
void append(Json& object, const std::string& name, Json value);

/// An object with each of `values` under its name.
Json keyed(std::span<const std::string> names, std::span<const double> values);

/// A number of a summary. JSON has null for what is not finite, which becomes NaN.
double real_of(const Json& value);

/// "x = 1, y = 0.25", from an object of numbers.
std::string describe_values(const Json& values, int digits = 7);

/// "x from 0 to 1, y from 2 to 3", from an object with a `minimum` and a `maximum`.
std::string describe_extent(const Json& extent);

} // namespace trophic::analysis
