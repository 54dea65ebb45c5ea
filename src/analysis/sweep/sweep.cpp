#include "trophic/analysis/sweep/sweep.hpp"

#include "follower.hpp"
#include "fresh.hpp"
#include "hysteresis.hpp"
#include "noisy/sweep.hpp"
#include "report.hpp"
#include "trophic/analysis/runs.hpp"

#include <nlohmann/json.hpp>

namespace trophic::analysis {
namespace sweep {
namespace {

class Sweep final : public Analysis {
public:
    Sweep(input::Input& input, const store::Reader* stored)
        : question_(input, stored), layout_(question_, store::version_of(stored)) {}

    [[nodiscard]] std::vector<store::Dataset> datasets() const override {
        return layout_.datasets();
    }

    /// A followed point costs no more than a fresh one, and those are quicker to sample.
    [[nodiscard]] Estimate estimate() const override {
        const store::RecordTable& table = layout_.table();
        FreshSolver solver(question_, layout_);
        Estimate estimate{survey::forecast(question_.grid.size(), table.width(), solver)};
        estimate.time.seconds *= question_.both_ways() ? 2 : 1;
        const auto records = static_cast<double>(table.points() * table.width() * sizeof(double));
        estimate.memory_bytes = 3 * std::min<double>(records, survey::buffer_bytes);
        return estimate;
    }

    cluster::Outcome compute(survey::Session& session) const override {
        if (!question_.following) {
            FreshSolver solver(question_, layout_);
            return survey::conduct(session, {layout_.table()}, solver);
        }
        Follower solver(question_, layout_, &session.file.reader());
        const survey::Plan plan{.table = layout_.table(),
                                .jobs = solver.lines(),
                                .job_of = std::bind_front(&Follower::line_of, &solver)};
        return survey::conduct(session, plan, solver);
    }

    [[nodiscard]] Json summarise(const store::Reader& file) const override {
        return sweep::summarise(question_, layout_, file);
    }
    [[nodiscard]] Json summarise_together(const survey::Readers& readers,
                                          const store::Reader& file) const override {
        // The intervals of hysteresis along a line are found in one pass over it.
        return question_.both_ways() && question_.grid.axes.size() < 2
                   ? Analysis::summarise_together(readers, file)
                   : sweep::summarise(question_, layout_, file, readers);
    }
    [[nodiscard]] Json annotate(const store::Reader& file) const override {
        Json notes{{"pending", pending_points(layout_.table(), file).runs},
                   {"outputs", layout_.output_datasets()}};
        if (const auto richness = layout_.richness_dataset())
            notes["richness"] = *richness;
        if (question_.both_ways())
            notes["differing"] = differing_points(question_, layout_, file).runs;
        return notes;
    }
    [[nodiscard]] std::string describe(const Json& summary) const override {
        return sweep::describe(summary);
    }
    void export_csv(const store::Reader& file, Csv& csv) const override {
        const std::span fields(layout_.fields());
        export_records({question_.grid, layout_.axes(), layout_.table(),
                        fields.first(fields.size() - (question_.following ? 1 : 0))},
                       file, csv);
    }

private:
    Question question_;
    RecordLayout layout_;
};

} // namespace
} // namespace sweep

Registration sweep_registration() {
    return {"sweep",
            {Feature::grid, Feature::design, Feature::forcing, Feature::series,
             Feature::timed_events, Feature::state_events, Feature::extinction, Feature::angles,
             Feature::indices, Feature::discrete_time, Feature::noise},
            sweep::keys(),
            [](input::Input& input, const store::Reader* stored) {
                std::shared_ptr<Noise> noise = Noise::read(input);
                return noise ? sweep::noisy::make_sweep(input, std::move(noise))
                             : make<sweep::Sweep>(input, stored);
            }};
}

} // namespace trophic::analysis
