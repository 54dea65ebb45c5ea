#include "trophic/analysis/basins/basins.hpp"

#include "attractor_search.hpp"
#include "report.hpp"
#include "rounds.hpp"
#include "start_classifier.hpp"

#include <nlohmann/json.hpp>

namespace trophic::analysis {
namespace basins {
namespace {

class Basins final : public DistributedAnalysis {
public:
    Basins(input::Input& input, const store::Reader* stored)
        : question_(input, stored), tables_(question_, store::version_of(stored)) {}

    [[nodiscard]] std::vector<store::Dataset> datasets() const override {
        return tables_.datasets();
    }

    /// Scouts the middle slice, and then times a sample of its starts.
    [[nodiscard]] Estimate estimate() const override {
        struct TooSlow {};
        const auto slices = static_cast<double>(question_.slices());
        const std::size_t slice = question_.slices() / 2;
        Estimate estimate{.memory_bytes = 3.0 * survey::buffer_bytes};
        const auto pool =
            std::make_shared<orbit::Pool>(question_.dynamics, question_.variables.size());
        Catalogue catalogue;
        const cluster::Stopwatch clock;
        try {
            catalogue.entries = search_slice(question_, {}, slice,
                                             first_search_starts(question_)[slice], *pool, [&] {
                                                 if (clock.seconds() > 5)
                                                     throw TooSlow();
                                             });
        } catch (const TooSlow&) {
            estimate.time = {clock.seconds() * slices, true};
            return estimate;
        }
        catalogue.sorted_by = catalogue.entries.size();
        const double searching = clock.seconds();
        StartClassifier classifier(question_, catalogue, pool);
        estimate.time =
            survey::forecast(question_.starts_in_slice(), tables_.verdicts.width(), classifier,
                             [&](std::uint64_t start) { return question_.point_at(slice, start); });
        estimate.time.seconds = estimate.time.seconds * slices + searching;
        return estimate;
    }

    cluster::Outcome compute(survey::Session& session) const override {
        return work_in_rounds(question_, tables_, session);
    }

    [[nodiscard]] Json summarise_together(const survey::Readers& readers,
                                          const store::Reader& file) const override {
        return basins::summarise(question_, tables_, file, readers);
    }
    [[nodiscard]] Json annotate(const store::Reader& file) const override {
        return basins::annotate(question_, tables_, file);
    }
    [[nodiscard]] std::string describe(const Json& summary) const override {
        return basins::describe(summary);
    }
    void export_csv(const store::Reader& file, Csv& csv) const override {
        basins::export_csv(question_, tables_, file, csv);
    }

private:
    Question question_;
    Tables tables_;
};

} // namespace
} // namespace basins

Registration basins_registration() {
    return {"basins",
            {Feature::grid, Feature::design, Feature::forcing, Feature::timed_events,
             Feature::state_events, Feature::extinction, Feature::angles, Feature::indices,
             Feature::discrete_time},
            basins::keys(),
            make<basins::Basins>};
}

} // namespace trophic::analysis
