#include "trophic/model/switches.hpp"

#include "trophic/model/calculus.hpp"
#include "trophic/model/library.hpp"
#include "trophic/model/lookup.hpp"

#include <algorithm>
#include <cmath>

namespace trophic::model {
namespace {

/// Whether the operation has no value for some finite operands.
bool is_partial(Expr node) {
    constexpr std::array names{"log", "log1p", "log2", "log10", "asin", "acos", "acosh", "atanh"};
    return node.op() == Op::sqrt || node.op() == Op::power ||
           std::ranges::any_of(names, [&](const char* name) { return is_call(node, name); });
}

/// Rebuilds formulas with modes in place of their switches.
class ModeLocking {
public:
    explicit ModeLocking(SwitchedFlow& flow) : flow_(flow) {}

    std::optional<Expr> operator()(Expr node, std::span<const Expr> u) {
        if (node.op() > Op::select || std::ranges::all_of(u, is_fixed))
            return {};
        for (const Expr mark : pulse_marks(node, u))
            mode_of({Switch::Shape::sign, mark});
        const bool timed =
            std::ranges::none_of(u, [](Expr operand) { return operand.uses(Role::variable); });
        switch (node.op()) {
        case Op::less:
        case Op::less_equal:
        case Op::equal: return apply(node.op(), 0, side(u[0], u[1]));
        case Op::floor: return mode_of({Switch::Shape::floor, u[0]});
        case Op::locate: return mode_of({Switch::Shape::table, u[0], node.function()});
        case Op::abs: return timed ? std::optional(choose(u[0], 0, -u[0], u[0])) : std::nullopt;
        case Op::min: return timed ? std::optional(choose(u[0], u[1], u[0], u[1])) : std::nullopt;
        case Op::max: return timed ? std::optional(choose(u[1], u[0], u[0], u[1])) : std::nullopt;
        case Op::select: return select(within_domains(node, u), u[1], u[2]);
        default: break;
        }
        // A step ends on a level to within rounding, where the root of a mod(t, 1) that is being
        // held may have an argument just below zero.
        if ((node.op() != Op::sqrt && node.op() != Op::power) || u[0] == node[0] || is_fixed(u[0]))
            return {};
        std::vector<Expr> operands(u.begin(), u.end());
        operands[0] = select(apply(Op::less, node[0], 0), u[0], apply(Op::abs, u[0]));
        return Expr::make(node.op(), operands);
    }

private:
    Expr mode_of(const Switch& wanted) {
        if (const Expr u = wanted.argument; is_fixed(u))
            return wanted.shape == Switch::Shape::sign
                       ? apply(Op::less, 0, u) - apply(Op::less, u, 0)
                       : Expr::make(wanted.shape == Switch::Shape::floor ? Op::floor : Op::locate,
                                    {&u, 1}, wanted.table);
        std::vector<Switch>& all = flow_.switches;
        const auto k = static_cast<std::size_t>(std::ranges::find(all, wanted) - all.begin());
        if (k == all.size())
            all.push_back(wanted);
        return parameter(flow_.mode(k));
    }

    /// The sign of b - a. However two sides are compared, they share one switch.
    Expr side(Expr a, Expr b) {
        Expr gap = b - a;
        bool reversed = gap.op() == Op::negate;
        gap = reversed ? gap[0] : gap;
        if (gap.op() == Op::subtract && gap[1].hash() < gap[0].hash()) {
            gap = gap[1] - gap[0];
            reversed = !reversed;
        }
        const Expr mode = mode_of({Switch::Shape::sign, gap});
        return reversed ? -mode : mode;
    }

    Expr choose(Expr a, Expr b, Expr if_less, Expr otherwise) {
        return select(apply(Op::less, 0, side(a, b)), if_less, otherwise);
    }

    /// The condition of a choice. Past its level a branch may have no value, as in
    /// if(x > 1, sqrt(x - 1), 0), and the condition as written then decides.
    static Expr within_domains(Expr node, std::span<const Expr> u) {
        const auto held_if_defined = [&](Expr branch, double held) {
            const bool partial = std::ranges::any_of(nodes_of({&branch, 1}), [](Expr part) {
                return is_partial(part) && !is_fixed(part);
            });
            return partial ? select(apply(Op::equal, branch, branch), held, node[0]) : Expr(held);
        };
        const Expr chosen = held_if_defined(u[1], 1);
        const Expr otherwise = held_if_defined(u[2], 0);
        const bool plain = u[0] == node[0] || (chosen.constant() && otherwise.constant());
        return plain ? u[0] : select(u[0], chosen, otherwise);
    }

    SwitchedFlow& flow_;
};

} // namespace

double Switch::mode_at(double u) const {
    if (shape == Shape::sign)
        return u > 0 ? 1 : (u < 0 ? -1 : 0);
    return shape == Shape::floor ? std::floor(u) : locate(lookup_table(table), u);
}

double Switch::lower(double mode) const {
    if (shape == Shape::sign)
        return mode < 0 ? -HUGE_VAL : 0;
    return shape == Shape::floor ? mode : element(lookup_table(table), mode);
}

double Switch::upper(double mode) const {
    if (shape == Shape::sign)
        return mode > 0 ? HUGE_VAL : 0;
    return lower(mode + 1);
}

double Switch::below_nearest_level(double u) const {
    const double mode = mode_at(u);
    return u - lower(mode) <= upper(mode) - u ? below(mode) : mode;
}

SwitchedFlow::SwitchedFlow(System flow)
    : system(std::move(flow)), own_parameters(system.sensitivities) {
    std::vector<Expr> formulas;
    system.each_formula([&](Expr formula) { formulas.push_back(formula); });
    for (const Expr node : nodes_of(formulas))
        if (node.op() == Op::symbol && node.uses(Role::parameter))
            own_parameters = std::max(own_parameters, node.symbol().index + 1);

    formulas = system.equations;
    for (const Event& event : system.events)
        formulas.push_back(event.counter);
    formulas = rewrite(formulas, ModeLocking(*this));
    std::copy_n(formulas.begin(), system.dimension(), system.equations.begin());
    for (std::size_t e = 0; e < system.events.size(); ++e)
        system.events[e].counter = formulas[system.dimension() + e];
    for (std::size_t k = 0; k < switches.size(); ++k)
        if (!switches[k].timed())
            thresholds.push_back(k);
    acts_.resize(switches.size());
    for (const Expr node : nodes_of(system.equations))
        if (node.op() == Op::symbol && node.uses(Role::parameter) && node.symbol().index >= mode(0))
            acts_[node.symbol().index - mode(0)] = true;
}

std::vector<Expr> SwitchedFlow::jump_across(std::size_t k) const {
    const Expr below = parameter(mode(k));
    const Expr above = switches[k].shape == Switch::Shape::sign ? 1 : below + 1;
    const auto own = std::span(system.equations).first(system.own_dimension());
    std::vector<Expr> jump = rewrite(own, [&](Expr node, std::span<const Expr>) {
        return node == below ? std::optional(above) : std::nullopt;
    });
    std::ranges::transform(jump, own, jump.begin(), std::minus{});
    return jump;
}

bool SwitchedFlow::may_slide(std::size_t k) const {
    if (!acts_[k])
        return false;
    const std::vector<Expr> jump = jump_across(k);
    return std::ranges::any_of(nodes_of({&switches[k].argument, 1}), [&](Expr node) {
        return node.op() == Op::symbol && node.uses(Role::variable) &&
               jump[node.symbol().index] != Expr(0);
    });
}

} // namespace trophic::model
