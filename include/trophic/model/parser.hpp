#pragma once

#include "trophic/model/expression.hpp"
#include "trophic/model/source.hpp"

namespace trophic::model {

/// Gives meaning to the names in a formula. Each throws `InputError` for a name it does not know.
struct Scope {
    std::function<Expr(const Source& name)> value;
    std::function<Expr(const Source& name, std::span<const Expr> arguments)> call;
    /// A call with one quoted argument, as in `raster("file")`.
    std::function<Expr(const Source& name, const Source& text)> quoted_call;
};

/// Reads a formula. From loosest to tightest: `or`, `and`, `not`, comparisons (which chain, as in
/// `0 < x < 1`), `+ -`, `* /`, signs, and `^` or `**`, which groups to the right.
Expr parse(const Source& source, const Scope& scope);

/// Whether `text` may name a variable, parameter or function.
bool is_name(std::string_view text);

/// The pieces of `source` between the commas that no bracket or quote encloses.
std::vector<Source> split_list(const Source& source);

/// Text of the form `name(a, b, ...)`, taken apart.
struct Call {
    Source name;
    std::vector<Source> arguments;
};
std::optional<Call> split_call(const Source& source);

} // namespace trophic::model
