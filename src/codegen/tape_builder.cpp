#include "loops.hpp"
#include "trophic/codegen/tape.hpp"
#include "trophic/model/vectors.hpp"

#include <algorithm>
#include <map>
#include <unordered_map>

namespace trophic::codegen {
namespace {

using model::Expr;
using model::Op;

constexpr std::size_t doubles_in_line = 8;

std::size_t rounded_up(std::size_t count, std::size_t multiple) {
    return (count + multiple - 1) / multiple * multiple;
}

/// The first place in `memory` that begins a cache line.
double* first_line(std::vector<double>& memory) {
    void* first = memory.data();
    std::size_t room = memory.size() * sizeof(double);
    return static_cast<double*>(std::align(doubles_in_line * sizeof(double), 0, first, room));
}

/// Its entries are read where they are, since there may be as many as a matrix has.
bool is_parameter_vector(Expr node) {
    return is_vector(node) && std::ranges::all_of(node.operands(), [](Expr entry) {
               return entry.op() == Op::symbol && entry.uses(model::Role::parameter);
           });
}

/// The rows of these inner products, in panels. Tapes share them, so that the caches hold one copy.
std::shared_ptr<double> panels_of(std::span<const Expr> dots) {
    static std::map<std::vector<std::size_t>, std::weak_ptr<double>> known;
    std::vector<std::size_t> rows;
    for (const Expr dot : dots)
        rows.push_back(dot[0].function());
    if (std::shared_ptr<double> panels = known[rows].lock())
        return panels;
    const std::size_t columns = dots[0][1].operands().size();
    const auto memory = std::make_shared<std::vector<double>>(
        rounded_up(dots.size(), panel_rows) * columns + doubles_in_line);
    std::shared_ptr<double> panels(memory, first_line(*memory));
    for (std::size_t i = 0; i < dots.size(); ++i) {
        double* row = panels.get() + i / panel_rows * panel_rows * columns + i % panel_rows;
        const std::vector<double>& entries = row_of(dots[i][0]).entries;
        for (std::size_t j = 0; j < columns; ++j)
            row[j * panel_rows] = entries[j];
    }
    known[rows] = panels;
    return panels;
}

} // namespace

class Tape::Builder {
public:
    Builder(Tape& tape, std::span<const Expr> formulas) : tape_(tape) {
        // A vector on the right is copied, and so needs its entries even if they are parameters.
        std::vector<Expr> roots;
        for (const Expr node : nodes_of(formulas, is_parameter_vector))
            if (node.op() == Op::dot && is_parameter_vector(node[1]))
                roots.insert(roots.end(), node[1].operands().begin(), node[1].operands().end());
        roots.insert(roots.end(), formulas.begin(), formulas.end());
        sort_by_depth(nodes_of(roots, is_parameter_vector));
        place_symbols();
        for (const Expr constant : constants_)
            places_.emplace(constant, take_rows(1));
        for (auto& [key, members] : groups_)
            add_group(members);
        for (const Expr formula : formulas)
            tape.results_.push_back(places_.at(formula));
        allocate();
    }

private:
    void sort_by_depth(std::span<const Expr> nodes) {
        std::unordered_map<Expr, std::size_t> depths;
        for (const Expr node : nodes) {
            std::size_t depth = 0;
            for (const Expr operand : is_parameter_vector(node) ? nodes.first(0) : node.operands())
                depth = std::max(depth, depths.at(operand) + 1);
            const std::size_t number = depths.size();
            depths.emplace(node, depth);
            if (is_vector(node))
                vector_numbers_.emplace(node, number);
            else if (node.op() == Op::symbol)
                symbols_.push_back(node);
            else if (node.op() == Op::constant)
                constants_.push_back(node);
            else if (node.op() != Op::row)
                groups_[{depth, node.op(), kind_of(node)}].push_back(node);
        }
    }

    /// What tells groups of one operation apart.
    [[nodiscard]] std::size_t kind_of(Expr node) const {
        if (node.op() != Op::dot)
            return node.op() == Op::call || node.op() == Op::sample ? node.function() : 0;
        const std::size_t left =
            node[0].op() == Op::row ? 0 : (is_parameter_vector(node[0]) ? 1 : 2);
        return 3 * vector_numbers_.at(node[1]) + left;
    }

    std::uint32_t take_rows(std::size_t count) {
        return static_cast<std::uint32_t>((used_ += count * tape_.lanes_) - count * tape_.lanes_);
    }

    void place_symbols() {
        std::ranges::sort(symbols_, {},
                          [](Expr s) { return std::pair(s.symbol().role, s.symbol().index); });
        std::vector<Load>& loads = tape_.loads_;
        for (const Expr symbol : symbols_) {
            const auto from = static_cast<std::uint32_t>(symbol.symbol().index * tape_.lanes_);
            const std::uint32_t to = places_[symbol] = take_rows(1);
            if (loads.empty() || loads.back().role != symbol.symbol().role ||
                loads.back().from + loads.back().count != from)
                loads.push_back({symbol.symbol().role, from, to, 0});
            loads.back().count += static_cast<std::uint32_t>(tape_.lanes_);
        }
    }

    void add_group(std::vector<Expr>& members) {
        const bool of_dots = members[0].op() == Op::dot;
        if (of_dots && members[0][0].op() == Op::row)
            std::ranges::sort(members, {}, [](Expr dot) { return dot[0].function(); });
        const std::size_t padded =
            rounded_up(members.size(), of_dots ? panel_rows : elements_at_once(tape_.lanes_));
        Group& group =
            tape_.groups_.emplace_back(Group{members[0], members.size(), take_rows(padded)});
        for (std::size_t e = 0; e < members.size(); ++e)
            places_.emplace(members[e], group.first + e * tape_.lanes_);
        if (of_dots)
            return add_inner_products(members, group);
        members.resize(group.count = padded, members[0]);
        for (std::size_t k = 0; k < members[0].operands().size(); ++k)
            for (const Expr member : members)
                group.operands.push_back(places_.at(member[k]));
        if (const Op op = members[0].op(); op == Op::locate || op == Op::element || op == Op::draw)
            for (const Expr member : members)
                group.functions.push_back(member.function());
    }

    void add_inner_products(std::span<const Expr> dots, Group& group) {
        for (const Expr entry : dots[0][1].operands())
            group.vector.push_back(places_.at(entry));
        longest_vector_ = std::max(longest_vector_, group.vector.size());
        if (dots[0][0].op() == Op::row) {
            group.panels = panels_of(dots);
            return;
        }
        group.of_parameters = is_parameter_vector(dots[0][0]);
        for (const Expr dot : dots)
            for (const Expr entry : dot[0].operands())
                group.operands.push_back(
                    group.of_parameters
                        ? static_cast<std::uint32_t>(entry.symbol().index * tape_.lanes_)
                        : places_.at(entry));
    }

    void allocate() {
        const std::size_t size = rounded_up(used_, doubles_in_line);
        const std::size_t all = tape_.extended_ ? 2 * size : size;
        tape_.memory_ = std::make_shared<std::vector<double>>(
            all + (longest_vector_ + 1) * tape_.lanes_ + doubles_in_line);
        tape_.values_ = first_line(*tape_.memory_);
        tape_.exponents_ = tape_.extended_ ? tape_.values_ + size : nullptr;
        tape_.vector_ = tape_.values_ + all;
        for (const Expr constant : constants_)
            std::fill_n(tape_.values_ + places_.at(constant), tape_.lanes_, *constant.constant());
    }

    Tape& tape_;
    std::vector<Expr> symbols_;
    std::vector<Expr> constants_;
    std::map<std::tuple<std::size_t, Op, std::size_t>, std::vector<Expr>> groups_;
    std::unordered_map<Expr, std::size_t> vector_numbers_;
    std::unordered_map<Expr, std::uint32_t> places_;
    std::size_t used_ = 0;
    std::size_t longest_vector_ = 0;
};

Tape::Tape(std::span<const Expr> formulas, std::size_t lanes, bool extended)
    : lanes_(lanes), extended_(extended) {
    const Builder builder(*this, formulas);
}

} // namespace trophic::codegen
