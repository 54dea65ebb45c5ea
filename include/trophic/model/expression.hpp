#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

namespace trophic::model {

enum class Op : std::uint8_t {
    constant,
    symbol,
    negate,
    abs,
    sqrt,
    floor,
    locate,  ///< the place of the last entry of a `lookup_table` that is not above the operand
    element, ///< the entry of a `lookup_table` at a place
    call,    ///< a row of `library()`
    add,
    subtract,
    multiply,
    divide,
    power,
    atan2,
    min,
    max,
    less, ///< comparisons give 1 or 0
    less_equal,
    equal,
    select, ///< the second operand unless the first is 0, else the third
    draw,   ///< a random number that depends on its key, and on the seed that is its operand
    sample, ///< a number that is drawn afresh at every step; see noise.hpp
    // See vectors.hpp for these three.
    row,
    vector,
    dot,
    // These two occur only while indexed formulas are being read; see `input::Arrays`.
    subscript,
    reduce
};

/// What a symbol stands for.
enum class Role : std::uint8_t {
    variable,
    parameter,
    time,
    field,    ///< a value that varies over a lattice; see `Model::fields`
    argument, ///< of a user's function, or a name that one setting adds, such as `distance`
    index,    ///< of `[indices]`, while indexed formulas are being read
    noise     ///< a uniform random number that is new at every step; see `NoiseStream`
};

struct Symbol {
    Role role = Role::variable;
    std::size_t index = 0;
    bool operator==(const Symbol&) const = default;
};

struct Node;

/// An immutable formula, as cheap to copy as a pointer.
///
/// Equal formulas share one node, so `==` is exact and common subexpressions are found for free.
/// The operators fold constants and drop neutral terms as they build. They never reassociate: a
/// formula rounds as the user wrote it.
class Expr {
public:
    Expr(double value = 0); // NOLINT(google-explicit-constructor): numbers are formulas
    explicit Expr(Symbol symbol);

    /// The simplest formula for `op` on `operands`. `function` is the row of the library for
    /// `Op::call`, the number of a `lookup_table` or of a row, the key of a draw, or the
    /// `Distribution` of a sample.
    static Expr make(Op op, std::span<const Expr> operands, std::size_t function = 0);

    [[nodiscard]] Op op() const;
    [[nodiscard]] std::span<const Expr> operands() const;
    [[nodiscard]] Expr operator[](std::size_t i) const { return operands()[i]; }
    [[nodiscard]] std::optional<double> constant() const;
    [[nodiscard]] Symbol symbol() const;
    [[nodiscard]] std::size_t function() const;
    /// Whether a symbol of this role occurs anywhere in the formula.
    [[nodiscard]] bool uses(Role role) const;
    /// Depends on the structure alone, so it is the same in every run.
    [[nodiscard]] std::uint64_t hash() const;

    bool operator==(const Expr&) const = default;

private:
    friend Node;
    explicit Expr(Node node);
    const Node* node_;
};

Expr operator-(Expr a);
Expr operator+(Expr a, Expr b);
Expr operator-(Expr a, Expr b);
Expr operator*(Expr a, Expr b);
Expr operator/(Expr a, Expr b);
Expr pow(Expr base, Expr exponent);
Expr select(Expr condition, Expr chosen, Expr otherwise);
Expr apply(Op op, Expr a);
Expr apply(Op op, Expr a, Expr b);

inline Expr variable(std::size_t index) {
    return Expr(Symbol{Role::variable, index});
}
inline Expr parameter(std::size_t index) {
    return Expr(Symbol{Role::parameter, index});
}

inline Expr time_symbol() {
    return Expr(Symbol{Role::time});
}

/// The value of one operation on numbers: the definition of every `Op` but the leaves.
double compute(Op op, std::array<double, 3> operands, std::size_t function);

/// Tells the nodes that a walk is to take for leaves.
using Opaque = bool (*)(Expr);

/// Every distinct node of `formulas`, operands before their users.
std::vector<Expr> nodes_of(std::span<const Expr> formulas, Opaque opaque = nullptr);

/// Rebuilds `formulas` from the leaves up. `rule` sees each original node with its rebuilt
/// operands, and returns the node's replacement, or nothing to keep the operation.
using Rule = std::function<std::optional<Expr>(Expr, std::span<const Expr>)>;
std::vector<Expr> rewrite(std::span<const Expr> formulas, const Rule& rule,
                          Opaque opaque = nullptr);

/// `formula` with each symbol replaced, all at once.
Expr substitute(Expr formula, const std::function<Expr(Symbol)>& replacement);

/// `formula` with `state` in place of the variables, and `time` in place of t.
Expr at_state(Expr formula, std::span<const Expr> state, Expr time);

/// Whether `formula` uses neither a variable, nor the time, nor noise.
inline bool is_fixed(Expr formula) {
    return !formula.uses(Role::variable) && !formula.uses(Role::time) && !formula.uses(Role::noise);
}

} // namespace trophic::model

template <>
struct std::hash<trophic::model::Expr> {
    std::size_t operator()(trophic::model::Expr formula) const { return formula.hash(); }
};
