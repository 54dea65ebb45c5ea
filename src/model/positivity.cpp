#include "trophic/model/positivity.hpp"

#include "trophic/model/graph.hpp"
#include "trophic/model/vectors.hpp"

#include <algorithm>
#include <utility>

namespace trophic::model {
namespace {

VariableSet members_of(const std::vector<bool>& flags) {
    VariableSet members;
    for (std::size_t i = 0; i < flags.size(); ++i)
        if (flags[i])
            members.push_back(i);
    return members;
}

/// Whether the members feed each other when they are rare, and the other variables are small or
/// of order 1. A flow's must also change by themselves, which a mere position does not.
bool is_cooperative(Evaluator& equations, const VariableSet& set, Kind kind, std::size_t n,
                    std::span<const double> typical) {
    constexpr double rare = 1e-30;
    const auto holds_beside = [&](double others) {
        std::vector<double> state(n, others);
        for (const std::size_t j : set) {
            for (const std::size_t i : set)
                state[i] = i == j ? rare : 0;
            const auto values = equations({.variables = state, .parameters = typical});
            if (std::ranges::any_of(set, [&](std::size_t i) {
                    return i == j && kind == Kind::flow ? values[i] == 0 : values[i] < 0;
                }))
                return false;
        }
        return true;
    };
    return holds_beside(1e-3) || holds_beside(0.7);
}

/// Whether changing the sign of the members changes just that of their equations.
bool is_mirror_plane(Evaluator& equations, const VariableSet& set, std::size_t n,
                     std::span<const double> typical) {
    std::vector<double> state(n);
    for (std::size_t i = 0; i < n; ++i)
        state[i] = 0.2 + 0.1 * std::sin(static_cast<double>(i));
    const auto values = equations({.variables = state, .parameters = typical});
    std::vector<double> mirrored(values.begin(), values.end());
    for (const std::size_t i : set) {
        state[i] = -state[i];
        mirrored[i] = -mirrored[i];
    }
    return std::ranges::equal(equations({.variables = state, .parameters = typical}), mirrored);
}

} // namespace

SignAnalysis::SignAnalysis(std::span<const Expr> equations, Kind kind, std::vector<bool> population)
    : kind_(kind), population_(std::move(population)) {
    const std::size_t n = equations.size();
    // Nothing needs proving of a population.
    std::vector<Expr> open(n);
    for (std::size_t i = 0; i < n; ++i)
        open[i] = population_[i] ? 0 : equations[i];
    std::vector<std::vector<Expr>> vectors;
    open = rewrite(open, [&](Expr node, std::span<const Expr> u) -> std::optional<Expr> {
        if (is_vector(node)) {
            vectors.emplace_back(u.begin(), u.end());
            return variable(n + vectors.size() - 1);
        }
        if (node.op() != Op::dot)
            return {};
        if (is_vector(node[0]))
            return static_cast<double>(node[0].operands().size()) * (u[0] * u[1]);
        return row_of(node[0]).positive * u[1] + row_of(node[0]).negative * u[1];
    });
    users_.resize(n + vectors.size());
    holders_.resize(users_.size());
    const auto enter = [](std::span<const Expr> own, std::size_t number,
                          std::vector<VariableSet>& lists) {
        for (const Expr node : nodes_of(own))
            if (node.op() == Op::symbol && node.symbol().role == Role::variable)
                lists[node.symbol().index].push_back(number);
        return Evaluator(own);
    };
    for (std::size_t i = 0; i < n; ++i)
        equations_.push_back(enter({&open[i], 1}, i, users_));
    for (std::size_t k = 0; k < vectors.size(); ++k)
        vectors_.push_back(enter(vectors[k], n + k, holders_));
}

void SignAnalysis::settle(std::vector<Interval>& ranges, VariableSet suspects,
                          std::span<const Interval> parameters,
                          const std::function<bool(std::size_t)>& widen) {
    const auto suspect_users_of = [&](std::size_t i) {
        suspects.insert(suspects.end(), users_[i].begin(), users_[i].end());
    };
    ranges.resize(users_.size());
    for (;;) {
        for (std::size_t k = 0, i = equations_.size(); k < vectors_.size(); ++k, ++i)
            if (const Interval range = vectors_[k].enclose(ranges, parameters);
                std::exchange(ranges[i], range) != range)
                suspect_users_of(i);
        if (suspects.empty())
            return;
        while (!suspects.empty()) {
            const std::size_t i = suspects.back();
            suspects.pop_back();
            if (widen(i))
                suspect_users_of(i);
        }
    }
}

std::vector<bool> SignAnalysis::non_negative(std::span<const double> start,
                                             std::span<const double> parameters) {
    std::vector<Interval> constants;
    for (const double value : parameters)
        constants.push_back({value, value});
    Flags proved(start.size());
    std::vector<Interval> ranges(start.size());
    for (std::size_t i = 0; i < start.size(); ++i) {
        proved[i] = start[i] >= 0;
        if (proved[i])
            ranges[i].low = 0;
        else if (population_[i])
            ranges[i].high = 0;
    }
    settle(ranges, members_of(proved), constants, [&](std::size_t i) {
        if (!proved[i] || population_[i])
            return false;
        ranges[i].high = kind_ == Kind::flow ? 0 : HUGE_VAL;
        proved[i] = equations_[i].enclose(ranges, constants).low >= 0;
        ranges[i] = {proved[i] ? 0 : -HUGE_VAL, HUGE_VAL};
        return !proved[i];
    });
    return proved;
}

std::vector<Interval> SignAnalysis::ranges_with_zeros(const Flags& set) const {
    std::vector<Interval> ranges(users_.size());
    for (std::size_t i = 0; i < set.size(); ++i)
        ranges[i] = set[i] ? Interval{0, 0} : Interval{};
    return ranges;
}

void SignAnalysis::prune(Flags& set, VariableSet suspects, const Flags& essential) {
    std::vector<Interval> ranges = ranges_with_zeros(set);
    settle(ranges, std::move(suspects), {}, [&](std::size_t i) {
        if (!set[i] || equations_[i].enclose(ranges, {}) == Interval{0, 0})
            return false;
        if (essential[i])
            set.assign(set.size(), false);
        set[i] = false;
        ranges[i] = {};
        return !essential[i];
    });
}

std::vector<VariableSet> SignAnalysis::siphons_by_feeding() {
    constexpr Interval zero{0, 0};
    const std::size_t n = equations_.size();
    const Flags none(n);
    Flags within = population_;
    within.flip();
    prune(within, members_of(within), none);
    std::vector<Interval> ranges = ranges_with_zeros(within);
    settle(ranges, {}, {}, [](std::size_t) { return false; });

    std::vector<VariableSet> feeds(ranges.size());
    for (std::size_t j = 0; j < ranges.size(); ++j) {
        if (ranges[j] != zero)
            continue;
        feeds[j] = holders_[j];
        ranges[j] = {};
        for (const std::size_t i : users_[j])
            if (within[i] && equations_[i].enclose(ranges, {}) != zero)
                feeds[j].push_back(i);
        ranges[j] = zero;
    }
    std::vector<VariableSet> found;
    for (VariableSet& set : strong_components(feeds)) {
        std::erase_if(set, [&](std::size_t i) { return i >= n; });
        if (set.size() < 2)
            continue;
        Flags members(n);
        for (const std::size_t i : set)
            members[i] = true;
        prune(members, set, Flags(members));
        if (members[set[0]])
            found.push_back(std::move(set));
    }
    std::ranges::sort(found);
    return found;
}

VariableSet SignAnalysis::minimal_siphon(Flags within) {
    Flags essential(within.size());
    prune(within, members_of(within), essential);
    for (const std::size_t i : members_of(within)) {
        if (!within[i])
            continue;
        Flags smaller = within;
        smaller[i] = false;
        prune(smaller, users_[i], essential);
        essential[i] = std::ranges::count(smaller, true) == 0;
        if (!essential[i])
            within = smaller;
    }
    return members_of(within);
}

std::vector<VariableSet> SignAnalysis::siphons() {
    if (is_large())
        return siphons_by_feeding();
    // Each search for an overlap costs as much as that for a siphon.
    int overlap_searches = 64;
    Flags free = population_;
    free.flip();
    std::vector<VariableSet> found;
    for (VariableSet set; !(set = minimal_siphon(free)).empty(); found.push_back(set))
        for (const std::size_t i : set)
            free[i] = false;
    for (VariableSet& set : found) {
        for (const std::size_t left_out : VariableSet(set)) {
            Flags within = free;
            for (const std::size_t i : set)
                within[i] = i != left_out;
            for (const std::size_t i :
                 overlap_searches-- > 0 ? minimal_siphon(within) : VariableSet{})
                if (free[i]) {
                    free[i] = false;
                    set.push_back(i);
                }
        }
        std::ranges::sort(set);
    }
    std::ranges::sort(found);
    return found;
}

std::vector<VariableSet> find_groups(std::span<const Expr> equations, Kind kind,
                                     const std::vector<bool>& population,
                                     std::span<const double> typical) {
    // Each member costs an evaluation of all the equations.
    constexpr std::size_t most_probed = 1000;
    const std::size_t n = equations.size();
    SignAnalysis signs(equations, kind, population);
    std::vector<VariableSet> groups = signs.siphons();
    if (groups.empty())
        return groups;
    const std::vector<bool> proved = signs.non_negative(std::vector<double>(n, 1), typical);
    Evaluator probe(rewrite(equations, [](Expr node, std::span<const Expr>) {
        const bool field = node.op() == Op::symbol && node.symbol().role == Role::field;
        return field ? std::optional(Expr(0.5)) : std::nullopt;
    }));
    std::erase_if(groups, [&](const VariableSet& set) {
        return std::ranges::any_of(set, [&](std::size_t i) { return !proved[i]; }) &&
               (set.size() > most_probed || !is_cooperative(probe, set, kind, n, typical) ||
                is_mirror_plane(probe, set, n, typical));
    });
    return groups;
}

} // namespace trophic::model
