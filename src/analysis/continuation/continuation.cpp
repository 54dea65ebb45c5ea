#include "trophic/analysis/continuation/continuation.hpp"

#include "report.hpp"

namespace trophic::analysis {
namespace continuation {
namespace {

/// The master does the work alone, since each branch begins on another. A stop stores the branches
/// so far to be looked at, but they count for nothing: the run is resumed from its beginning.
class Continuation final : public Analysis {
public:
    explicit Continuation(input::Input& input) : question_(input) {}

    [[nodiscard]] std::vector<store::Dataset> datasets() const override { return {}; }

    /// How many branches there are shows only as they are traced, so this is the least.
    [[nodiscard]] Estimate estimate() const override { return {{0.1, true}, 1e7}; }

    cluster::Outcome compute(survey::Session& session) const override {
        Findings findings;
        bool stopped = false;
        session.world.on_master([&] {
            const bifurcation::Diagram diagram = answer(question_, [&] {
                return stopped = stopped || session.pacer.cue() == cluster::Pacer::Cue::stop;
            });
            findings.summary = summarise_diagram(question_, diagram);
            findings.summary["done"] = stopped ? 0.0 : 1.0;
            if (!diagram.branches.empty())
                tabulate(question_, diagram, findings);
        });
        store_findings(session, findings);
        return session.world.any(stopped) ? cluster::Outcome::stopped : cluster::Outcome::complete;
    }

    [[nodiscard]] Json summarise(const store::Reader& file) const override {
        return stored_summary(file, summarise_diagram(question_, {}));
    }
    [[nodiscard]] std::string describe(const Json& summary) const override {
        return describe_summary(summary);
    }
    void export_csv(const store::Reader& file, Csv& csv) const override {
        export_points(summarise(file), file, csv);
    }

private:
    Question question_;
};

} // namespace
} // namespace continuation

Registration continuation_registration() {
    return {"continuation", continuation::keys(),
            [](input::Input& input, const store::Reader*) -> std::unique_ptr<Analysis> {
                return std::make_unique<continuation::Continuation>(input);
            }};
}

} // namespace trophic::analysis
