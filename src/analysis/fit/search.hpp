#pragma once

#include "likelihood.hpp"

namespace trophic::analysis::fit {

/// Some values of the unknowns, with the function that is minimised there.
struct Candidate {
    Vector unknowns;
    std::optional<Quadratic> at;

    [[nodiscard]] double value() const { return at ? at->value : HUGE_VAL; }
};

/// A function of the unknowns to minimise, within their bounds.
struct Minimiser {
    std::function<std::optional<Quadratic>(const Vector&)> f;
    std::vector<Unknown> unknowns;

    /// Each unknown keeps its sign and moves in its logarithm, unless it is zero.
    void in_logarithms(Candidate& candidate, double least_gain, int most_trials) const;
    /// First so, and then as they are, which lets them reach or pass zero.
    void thoroughly(Candidate& candidate, double least_gain) const;

private:
    void descend(Candidate& candidate, bool logarithms, double least_gain, int most_trials) const;
};

/// Finds the best fit from several starts.
///
/// Start 0 is the input's own. Any other is the most promising of some points that are spread in
/// their logarithms, over more decades the later it comes. Most starts first fit the logarithms of
/// the data. A model that cycles has a false minimum for each period that it may slip, so every
/// other start fits the early rows first.
class Search {
public:
    Search(const Question& question, Likelihood& likelihood)
        : question_(question), likelihood_(likelihood) {}

    Candidate descend(std::uint64_t start);
    /// Goes on from the best start, with more patience: the truth may be far
    /// stiffer than the first guess.
    Vector refine(const Vector& unknowns);
    [[nodiscard]] Minimiser minimiser(const Objective& objective = {}) const;
    /// The input's values, within the bounds.
    [[nodiscard]] Vector guess() const;
    /// The steps after which an orbit is given up, so that a very stiff point costs little.
    /// The input's values set it, unless far cheaper ones fit far better.
    double patience();

private:
    [[nodiscard]] Vector draw(std::uint64_t start, std::uint64_t attempt) const;
    Candidate descend_from(Vector unknowns, bool roughly, bool by_stages);

    const Question& question_;
    Likelihood& likelihood_;
    std::optional<double> patience_;
    double last_step_ = HUGE_VAL; ///< at which the present descent is dropped
};

} // namespace trophic::analysis::fit
