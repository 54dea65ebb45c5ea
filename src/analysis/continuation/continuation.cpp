#include "trophic/analysis/continuation/continuation.hpp"

#include "report.hpp"
#include "trophic/analysis/solo.hpp"

namespace trophic::analysis {
namespace continuation {
namespace {

/// The master does the work alone, since each branch begins on another. A checkpoint keeps the
/// branches so far.
class Continuation final : public SoloAnalysis {
public:
    Continuation(input::Input& input, const store::Reader* stored) : question_(input, stored) {}

    [[nodiscard]] Json summarise(const store::Reader& file) const override {
        return stored_summary(file, summarise_diagram(question_, {}));
    }
    [[nodiscard]] std::vector<std::string> varied_parameters() const override {
        return question_.parameters;
    }
    [[nodiscard]] std::string describe(const Json& summary) const override {
        return describe_summary(summary);
    }
    void export_csv(const store::Reader& file, Csv& csv) const override {
        export_points(summarise(file), file, csv);
    }

private:
    [[nodiscard]] std::optional<Findings> explore(const cluster::World& /*world*/,
                                                  const Interrupted& interrupted,
                                                  Memory& memory) const override {
        const bifurcation::Diagram diagram = answer(question_, interrupted, memory);
        Findings findings{summarise_diagram(question_, diagram)};
        if (!diagram.branches.empty())
            tabulate(question_, diagram, findings);
        return findings;
    }

    Question question_;
};

} // namespace
} // namespace continuation

Registration continuation_registration() {
    return {"continuation",
            {Feature::grid, Feature::forcing, Feature::timed_events, Feature::state_events,
             Feature::angles, Feature::indices, Feature::discrete_time},
            continuation::keys(),
            make<continuation::Continuation>};
}

} // namespace trophic::analysis
