#pragma once

#include "report.hpp"

namespace trophic::analysis::fit {

/// The records of a fit, which the ranks share out: its starts, and then the sides of its profiles.
struct Records {
    explicit Records(const Question& question);

    [[nodiscard]] std::vector<store::Dataset> datasets() const;

    /// Each has its sum of squares or its log-likelihood, and then its unknowns.
    std::optional<store::RecordTable> starts;
    std::optional<store::RecordTable> profiles;
};

/// Collective. Computes what the file lacks, and gives the outcome unless the run is stopped. If a
/// profile meets a better fit, all are walked again from there. Throws `InputError` if no start has
/// a likelihood.
std::optional<Outcome> compute_records(const Question& question, const Records& records,
                                       Likelihood& likelihood, survey::Session& session);

} // namespace trophic::analysis::fit
