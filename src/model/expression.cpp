#include "trophic/model/expression.hpp"

#include "trophic/model/library.hpp"
#include "trophic/model/lookup.hpp"
#include "trophic/model/noise.hpp"
#include "trophic/model/random.hpp"
#include "trophic/model/source.hpp"
#include "trophic/model/vectors.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <unordered_set>
#include <utility>

namespace trophic::model {

struct Node {
    Op op = Op::constant;
    std::uint64_t payload = 0; ///< a constant's bits, a symbol's role and index, or a library row
    std::vector<Expr> operands;
    unsigned roles = 0;
    std::uint64_t hash = 0;

    /// The last walk that came here, and the node's place in its order. A table of the nodes that a
    /// walk has seen would cost several times the walk.
    mutable std::uint64_t walk = 0;
    mutable std::size_t place = 0;

    bool operator==(const Node& other) const {
        return op == other.op && payload == other.payload && operands == other.operands;
    }
    static const Node& of(Expr formula) { return *formula.node_; }
};

namespace {

constexpr std::size_t most_nodes = 4'000'000;
constexpr unsigned role_bits = 8;

unsigned role_flag(Role role) {
    return 1U << static_cast<unsigned>(role);
}

std::uint64_t stir(std::uint64_t hash, std::uint64_t word) {
    hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
    return hash ^ (hash >> 29U);
}

/// The one copy of `node`. Nodes live as long as the program.
const Node* intern(Node node) {
    struct Hash {
        std::size_t operator()(const Node& n) const { return n.hash; }
    };
    static std::unordered_set<Node, Hash> nodes;
    if (nodes.size() > most_nodes)
        throw InputError("the model is too large: it expands to more than 4 million operations");
    node.hash = stir(stir(1, static_cast<std::uint64_t>(node.op)), node.payload);
    for (const Expr operand : node.operands)
        node.hash = stir(node.hash, operand.hash());
    return &*nodes.insert(std::move(node)).first;
}

bool is(Expr formula, double value) {
    return formula.constant() == value;
}

std::optional<Expr> simplify_sum(Expr a, Expr b) {
    if (is(a, 0))
        return b;
    if (is(b, 0))
        return a;
    if (b.op() == Op::negate)
        return a - b[0];
    if (a.op() == Op::negate)
        return b - a[0];
    return {};
}

std::optional<Expr> simplify_difference(Expr a, Expr b) {
    if (is(b, 0))
        return a;
    if (is(a, 0))
        return -b;
    if (a == b)
        return 0;
    if (b.op() == Op::negate)
        return a + b[0];
    // Ivlev's and Nicholson and Bailey's 1 - exp(-a x) would round to 0 for a rare species.
    if (is(a, 1) && is_call(b, "exp"))
        return -call("expm1", b[0]);
    if (is(b, 1) && is_call(a, "exp"))
        return call("expm1", a[0]);
    return {};
}

std::optional<Expr> simplify_product(Expr a, Expr b) {
    for (const auto& [factor, other] : {std::pair{a, b}, std::pair{b, a}}) {
        if (is(factor, 0))
            return 0;
        if (is(factor, 1))
            return other;
        if (is(factor, -1))
            return -other;
        if (factor.op() == Op::negate)
            return -(factor[0] * other);
    }
    return {};
}

std::optional<Expr> simplify_quotient(Expr a, Expr b) {
    if (is(a, 0) && !is(b, 0))
        return 0;
    if (is(b, 1))
        return a;
    if (a.op() == Op::negate)
        return -(a[0] / b);
    return {};
}

/// Small whole and half powers become products and a square root, which cost far less than `pow`.
std::optional<Expr> simplify_power(Expr base, Expr exponent) {
    constexpr double largest_expanded = 32;
    const auto p = exponent.constant();
    if (!p || !(std::abs(*p) <= largest_expanded) || 2 * *p != std::floor(2 * *p))
        return {};
    if (*p < 0)
        return 1 / pow(base, -*p);
    if (*p == 0)
        return 1;
    if (*p != std::floor(*p))
        return pow(base, std::floor(*p)) * apply(Op::sqrt, base);
    const Expr half = pow(base, std::floor(*p / 2));
    return std::fmod(*p, 2) == 0 ? half * half : half * half * base;
}

std::optional<Expr> simplify_call(std::size_t function, Expr u) {
    if (library()[function].name == "log" && u.op() == Op::add && (is(u[0], 1) || is(u[1], 1)))
        return call("log1p", is(u[0], 1) ? u[1] : u[0]);
    return {};
}

std::optional<Expr> simplify(Op op, std::span<const Expr> u, std::size_t function) {
    if (op >= Op::row)
        return op == Op::vector || op == Op::dot ? simplify_vectors(op, u) : std::nullopt;
    if (op == Op::sample)
        return certain_value(static_cast<Distribution>(function), u[1], u[2]);
    // A zero factor wins even over an infinite one, so that x log(K/x) vanishes with x.
    if (op == Op::multiply && (is(u[0], 0) || is(u[1], 0)))
        return 0;
    if (std::ranges::all_of(u, [](Expr operand) { return operand.op() == Op::constant; })) {
        std::array<double, 3> values{};
        std::ranges::transform(u, values.begin(), [](Expr e) { return *e.constant(); });
        return compute(op, values, function);
    }
    switch (op) {
    case Op::negate: return u[0].op() == Op::negate ? std::optional(u[0][0]) : std::nullopt;
    case Op::call: return simplify_call(function, u[0]);
    case Op::add: return simplify_sum(u[0], u[1]);
    case Op::subtract: return simplify_difference(u[0], u[1]);
    case Op::multiply: return simplify_product(u[0], u[1]);
    case Op::divide: return simplify_quotient(u[0], u[1]);
    case Op::power: return simplify_power(u[0], u[1]);
    case Op::select:
        if (u[0].constant() || u[1] == u[2])
            return is(u[0], 0) ? u[2] : u[1];
        return {};
    default: return {};
    }
}

} // namespace

Expr::Expr(Node node) : node_(intern(std::move(node))) {}

Expr::Expr(double value) : Expr(Node{Op::constant, std::bit_cast<std::uint64_t>(value)}) {}

Expr::Expr(Symbol symbol)
    : Expr(Node{Op::symbol,
                symbol.index << role_bits | static_cast<std::uint64_t>(symbol.role),
                {},
                role_flag(symbol.role)}) {}

Expr Expr::make(Op op, std::span<const Expr> operands, std::size_t function) {
    if (const auto simpler = simplify(op, operands, function))
        return *simpler;
    Node node{op, function, {operands.begin(), operands.end()}};
    if ((op == Op::add || op == Op::multiply) && operands[1].hash() < operands[0].hash())
        std::swap(node.operands[0], node.operands[1]);
    for (const Expr operand : operands)
        node.roles |= operand.node_->roles;
    return Expr(std::move(node));
}

Op Expr::op() const {
    return node_->op;
}

std::span<const Expr> Expr::operands() const {
    return node_->operands;
}

std::optional<double> Expr::constant() const {
    return op() == Op::constant ? std::optional(std::bit_cast<double>(node_->payload))
                                : std::nullopt;
}

Symbol Expr::symbol() const {
    return {static_cast<Role>(node_->payload % (1U << role_bits)), node_->payload >> role_bits};
}

std::size_t Expr::function() const {
    return op() <= Op::symbol ? 0 : node_->payload;
}

bool Expr::uses(Role role) const {
    return (node_->roles & role_flag(role)) != 0;
}

std::uint64_t Expr::hash() const {
    return node_->hash;
}

Expr apply(Op op, Expr a) {
    return Expr::make(op, std::array{a});
}
Expr apply(Op op, Expr a, Expr b) {
    return Expr::make(op, std::array{a, b});
}
Expr operator-(Expr a) {
    return is(a, 0) ? Expr(0) : apply(Op::negate, a);
}
Expr operator+(Expr a, Expr b) {
    return apply(Op::add, a, b);
}
Expr operator-(Expr a, Expr b) {
    return apply(Op::subtract, a, b);
}
Expr operator*(Expr a, Expr b) {
    return apply(Op::multiply, a, b);
}
Expr operator/(Expr a, Expr b) {
    return apply(Op::divide, a, b);
}
Expr pow(Expr base, Expr exponent) {
    return apply(Op::power, base, exponent);
}
Expr select(Expr condition, Expr chosen, Expr otherwise) {
    return Expr::make(Op::select, std::array{condition, chosen, otherwise});
}

double compute(Op op, std::array<double, 3> operands, std::size_t function) {
    const auto [a, b, c] = operands;
    switch (op) {
    case Op::negate: return -a;
    case Op::abs: return std::abs(a);
    case Op::sqrt: return std::sqrt(a);
    case Op::floor: return std::floor(a);
    case Op::locate: return locate(lookup_table(function), a);
    case Op::element: return element(lookup_table(function), a);
    case Op::call: return library()[function].value(a);
    case Op::add: return a + b;
    case Op::subtract: return a - b;
    case Op::multiply: return a * b;
    case Op::divide: return a / b;
    case Op::power: return std::pow(a, b);
    case Op::atan2: return std::atan2(a, b);
    case Op::min: return a < b ? a : b;
    case Op::max: return a > b ? a : b;
    case Op::less: return a < b ? 1 : 0;
    case Op::less_equal: return a <= b ? 1 : 0;
    case Op::equal: return a == b ? 1 : 0;
    case Op::select: return a != 0 ? b : c;
    case Op::draw: return Draw::unpack(function).value(static_cast<std::uint64_t>(a));
    case Op::sample: return variate(static_cast<Distribution>(function), a, b, c);
    default: break;
    }
    throw std::logic_error("this is no operation on numbers");
}

std::vector<Expr> nodes_of(std::span<const Expr> formulas, Opaque opaque) {
    std::vector<Expr> order;
    static std::uint64_t walk = 0;
    ++walk;
    // An explicit stack, since a long sum is as deep as it has terms.
    std::vector<std::pair<Expr, std::size_t>> path;
    const auto enter = [&](Expr node) {
        if (std::exchange(Node::of(node).walk, walk) != walk)
            path.emplace_back(node, opaque != nullptr && opaque(node) ? node.operands().size() : 0);
    };
    for (const Expr formula : formulas) {
        enter(formula);
        while (!path.empty()) {
            auto& [node, next] = path.back();
            if (next < node.operands().size()) {
                enter(node[next++]);
            } else {
                Node::of(node).place = order.size();
                order.push_back(node);
                path.pop_back();
            }
        }
    }
    return order;
}

std::vector<Expr> rewrite(std::span<const Expr> formulas, const Rule& rule, Opaque opaque) {
    std::vector<Expr> nodes = nodes_of(formulas, opaque);
    const auto operands_of = [&](Expr node) {
        return opaque != nullptr && opaque(node) ? std::span<const Expr>() : node.operands();
    };
    // The places are noted first, since the rule may take walks of its own.
    std::vector<std::size_t> places;
    for (const Expr node : nodes)
        for (const Expr operand : operands_of(node))
            places.push_back(Node::of(operand).place);
    for (const Expr formula : formulas)
        places.push_back(Node::of(formula).place);
    auto place = places.begin();
    std::vector<Expr> rebuilt;
    const auto look_up = [&](std::size_t count) {
        for (rebuilt.clear(); rebuilt.size() < count;)
            rebuilt.push_back(nodes[*place++]);
    };
    for (Expr& node : nodes) {
        look_up(operands_of(node).size());
        if (const auto replacement = rule(node, rebuilt))
            node = *replacement;
        else if (!std::ranges::equal(rebuilt, operands_of(node)))
            node = Expr::make(node.op(), rebuilt, node.function());
    }
    look_up(formulas.size());
    return rebuilt;
}

Expr substitute(Expr formula, const std::function<Expr(Symbol)>& replacement) {
    return rewrite({&formula, 1}, [&](Expr node, std::span<const Expr>) {
        return node.op() == Op::symbol ? std::optional(replacement(node.symbol())) : std::nullopt;
    })[0];
}

Expr at_state(Expr formula, std::span<const Expr> state, Expr time) {
    return substitute(formula, [&](Symbol symbol) {
        if (symbol.role == Role::variable)
            return state[symbol.index];
        return symbol.role == Role::time ? time : Expr(symbol);
    });
}

} // namespace trophic::model
