#pragma once

#include "trophic/model/evaluator.hpp"
#include "trophic/model/time_domain.hpp"

namespace trophic::model {

/// Variables by their numbers, in rising order.
using VariableSet = std::vector<std::size_t>;

/// What interval arithmetic proves about the signs and zeros of a system's variables.
class SignAnalysis {
public:
    SignAnalysis(std::span<const Expr> equations, Kind kind, std::vector<bool> population);

    /// Which variables never fall below zero on the orbit from `start`. A flow's cannot if its
    /// rate is not negative where it is zero, and the others of the set are not negative either. A
    /// map's next value must not be negative. Populations are taken to keep their signs.
    std::vector<bool> non_negative(std::span<const double> start,
                                   std::span<const double> parameters);

    /// The smallest sets of variables, none of them a population, whose equations are all zero
    /// when the variables all are. These are the minimal siphons of Shiu and Sturmfels, "Siphons in
    /// chemical reaction networks" (arXiv:0904.4529). Sets that overlap are joined, as the young
    /// with the females and the young with the males are.
    ///
    /// That search costs the square of the variables or more. In a large system the candidates are
    /// instead the sets in which every member feeds every other, directly or not.
    std::vector<VariableSet> siphons();

    /// Whether it is such a large system.
    [[nodiscard]] bool is_large() const { return population_.size() > 200 || !vectors_.empty(); }

private:
    /// Has a flag for each variable.
    using Flags = std::vector<bool>;
    /// Shrinks `set` to the largest siphon within it, looking first at the `suspects`. It is left
    /// empty if it loses an `essential` variable.
    void prune(Flags& set, VariableSet suspects, const Flags& essential);
    VariableSet minimal_siphon(Flags within);

    std::vector<VariableSet> siphons_by_feeding();
    [[nodiscard]] std::vector<Interval> ranges_with_zeros(const Flags& set) const;
    /// Has `widen` look at each of the `suspects`, and at the users of any whose range it widens.
    void settle(std::vector<Interval>& ranges, VariableSet suspects,
                std::span<const Interval> parameters,
                const std::function<bool(std::size_t)>& widen);

    /// In these a vector is one further variable, whose range takes in all its entries.
    std::vector<Evaluator> equations_;
    std::vector<Evaluator> vectors_;
    std::vector<VariableSet> users_;   ///< of each variable: the equations in which it occurs
    std::vector<VariableSet> holders_; ///< and the vectors, by their numbers as variables
    Kind kind_;
    Flags population_;
};

/// The sets of variables that make up one population each, such as the exposed and the infectious.
///
/// They are the siphons that keep their signs. Where that cannot be proved at the `typical`
/// parameters, a siphon still counts if its members feed each other when rare, unless it is merely
/// the fixed plane of a symmetry, as x = y = 0 is in Lorenz's equations.
std::vector<VariableSet> find_groups(std::span<const Expr> equations, Kind kind,
                                     const std::vector<bool>& population,
                                     std::span<const double> typical);

} // namespace trophic::model
