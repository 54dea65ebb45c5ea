#include "trophic/model/vectors.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <deque>
#include <unordered_map>

namespace trophic::model {
namespace {

/// They live as long as the program, as nodes do.
std::deque<Row>& all_rows() {
    static std::deque<Row> rows;
    return rows;
}

Expr entry_of(Expr operand, std::size_t k) {
    return operand.op() == Op::row ? row_of(operand).entries[k] : operand[k];
}

/// Whether all but a very few entries are zero, as in a derivative by one variable.
bool is_nearly_empty(Expr vector) {
    const Expr zero = 0;
    int entries = 0;
    return std::ranges::all_of(vector.operands(),
                               [&](Expr entry) { return entry == zero || ++entries <= 2; });
}

bool is_numbers(Expr operand) {
    return std::ranges::all_of(operand.operands(), [](Expr e) { return e.op() == Op::constant; });
}

} // namespace

Expr make_row(std::vector<double> entries) {
    static std::unordered_multimap<std::uint64_t, std::size_t> numbers;
    Row row{std::move(entries)};
    std::uint64_t hash = 0;
    for (const double entry : row.entries) {
        (entry > 0 ? row.positive : row.negative) += entry;
        row.largest = std::max(row.largest, std::abs(entry));
        hash = std::rotl(hash ^ std::bit_cast<std::uint64_t>(entry), 23) * 0x9E3779B97F4A7C15U;
    }
    for (auto [known, end] = numbers.equal_range(hash); known != end; ++known)
        if (all_rows()[known->second].entries == row.entries)
            return Expr::make(Op::row, {}, known->second);
    numbers.emplace(hash, all_rows().size());
    all_rows().push_back(std::move(row));
    return Expr::make(Op::row, {}, all_rows().size() - 1);
}

const Row& row_of(Expr row) {
    return all_rows()[row.function()];
}

Expr ones(std::size_t length) {
    static std::unordered_map<std::size_t, Expr> rows;
    const auto [row, fresh] = rows.try_emplace(length);
    return fresh ? row->second = make_row(std::vector<double>(length, 1)) : row->second;
}

std::optional<Expr> simplify_vectors(Op op, std::span<const Expr> u) {
    const Expr zero = 0;
    if (op == Op::vector)
        return std::ranges::count(u, zero) == std::ssize(u) ? std::optional(zero) : std::nullopt;
    if (u[0] == zero || u[1] == zero)
        return zero;
    if (!is_nearly_empty(u[1]) && !(is_numbers(u[1]) && is_numbers(u[0])) &&
        !(is_vector(u[0]) && is_nearly_empty(u[0])))
        return {};
    Expr sum = zero;
    for (std::size_t k = 0; k < u[1].operands().size(); ++k)
        if (u[1][k] != zero)
            sum = sum + entry_of(u[0], k) * u[1][k];
    return sum;
}

bool need_loops(std::span<const Expr> formulas) {
    // LLVM takes about a second for this many operations with their derivatives.
    constexpr std::ptrdiff_t most_operations = 1000;
    const std::vector<Expr> nodes = nodes_of(formulas, is_vector);
    return std::ranges::any_of(nodes, is_vector) || std::ranges::count_if(nodes, [](Expr node) {
                                                        return !is_fixed(node);
                                                    }) > most_operations;
}

} // namespace trophic::model
