#pragma once

#include "trophic/model/expression.hpp"
#include "trophic/model/limits.hpp"

namespace trophic::model {

/// How the commas of a list are written, which tells whether they may be decimal commas.
struct Commas {
    bool tight = false;  ///< whether one has a digit on either side
    bool spaced = false; ///< whether one has a blank beside it

    /// For a list of any length. Throws `InputError` if it is written like `0,5, 1,5`.
    void require_unambiguous(const Source& where) const;
};

/// Throws `InputError` unless the function `name` is given from `least` to `most` arguments.
void require_arguments(const Source& name, std::size_t given, Commas commas, std::size_t least,
                       std::size_t most);

/// Gives meaning to the names in a formula. Each throws `InputError` for a name it does not know.
struct Scope {
    std::function<Expr(const Source& name)> value;
    std::function<Expr(const Source& name, std::span<const Expr> arguments, Commas commas)> call;
    /// A call whose arguments are quoted, as in `raster("file")`.
    std::function<Expr(const Source& name, std::span<const Source> texts)> quoted_call;
    std::function<bool(std::string_view name)> defines;
    /// An element of an array, as in `A[i, j + 1]`.
    std::function<Expr(const Source& name, std::span<const Expr> subscripts)> element;
};

/// Reads a formula. From loosest to tightest: `or`, `and`, `not`, comparisons (which chain, as in
/// `0 < x < 1`), `+ -`, `* /`, signs, and `^` or `**`, which groups to the right.
Expr parse(const Source& source, const Scope& scope, Effort& effort);

/// Whether `text` may name a variable, parameter or function.
bool is_name(std::string_view text);

/// The pieces of `source` between the commas that no bracket or quote encloses.
std::vector<Source> split_list(const Source& source);
Commas commas_between(std::span<const Source> pieces);

/// Text of the form `name(a, b, ...)`, taken apart.
struct Call {
    Source name;
    std::vector<Source> arguments;
};
std::optional<Call> split_call(const Source& source);

/// The arguments of a function that is being defined. Throws `InputError` unless they are names.
std::vector<std::string> argument_names(const Call& function);

} // namespace trophic::model
