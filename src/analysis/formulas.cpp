#include "trophic/analysis/formulas.hpp"

#include "trophic/model/parser.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace trophic::analysis {
namespace {

/// The parser writes `a and b` as a choice between b and 0, and a chain as a product.
bool gather_inequalities(model::Expr f, std::vector<std::array<model::Expr, 2>>& list) {
    using model::Op;
    if (f.op() == Op::less || f.op() == Op::less_equal) {
        if (const std::array sides{f[0], f[1]}; std::ranges::count(list, sides) == 0)
            list.push_back(sides);
        return true;
    }
    if (f.op() == Op::multiply || (f.op() == Op::select && f[2].constant() == 0.0))
        return gather_inequalities(f[0], list) && gather_inequalities(f[1], list);
    return f.constant() == 1.0;
}

} // namespace

std::vector<std::array<model::Expr, 2>> read_inequalities(input::Input& input,
                                                          const model::Source& source) {
    std::vector<std::array<model::Expr, 2>> list;
    if (!gather_inequalities(input.names().formula(source), list) || list.empty())
        throw model::InputError(source, "expected inequalities joined by 'and', such as "
                                        "'0 <= a <= 1 and b >= 0'");
    return list;
}

std::vector<std::size_t> read_variables(input::Input& input, const model::Source& source) {
    std::vector<std::size_t> list;
    for (const model::Source& name : model::split_list(source)) {
        list.push_back(input.names().variable(name));
        if (std::ranges::count(list, list.back()) > 1)
            throw model::InputError(name, fmt::format("'{}' is listed twice", name.text));
    }
    return list;
}

} // namespace trophic::analysis
