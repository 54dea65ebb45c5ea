#include "trophic/analysis/ensemble/ensemble.hpp"

#include "report.hpp"
#include "sharing.hpp"
#include "trophic/analysis/runs.hpp"

#include <nlohmann/json.hpp>

namespace trophic::analysis {
namespace ensemble {
namespace {

class Ensemble final : public DistributedAnalysis {
public:
    explicit Ensemble(input::Input& input) : question_(input), layout_(question_) {}

    [[nodiscard]] std::vector<store::Dataset> datasets() const override {
        std::vector<store::Dataset> all = layout_.datasets();
        if (question_.blocks() > 1)
            std::ranges::move(tally_slots(question_).datasets(), std::back_inserter(all));
        return all;
    }

    /// From a few blocks of replicates. More replicates may call for a shorter step.
    [[nodiscard]] Estimate estimate() const override {
        constexpr double bytes_in_cell = 3500;
        Question fewer = question_;
        fewer.replicates = std::min(question_.replicates, 16 * stochastic::block_size);
        PointSolver solver(fewer, layout_);
        static_cast<void>(survey::forecast(1, layout_.table().width(), solver)); // compiles
        survey::Forecast time{0, true};
        if (!solver.busy())
            time = survey::forecast(question_.grid.size(), layout_.table().width(), solver);
        time.seconds = std::max(time.seconds, solver.busy() ? 3.0 : 0.0) *
                       static_cast<double>(question_.replicates) /
                       static_cast<double>(fewer.replicates);
        return {time,
                survey::buffer_bytes + bytes_in_cell * static_cast<double>(question_.cells())};
    }

    cluster::Outcome compute(survey::Session& session) const override {
        if (shares_replicates(question_, session.world.size()))
            return share_replicates(question_, layout_, session);
        PointSolver solver(question_, layout_);
        return survey::conduct(session, {layout_.table()}, solver);
    }

    [[nodiscard]] Json summarise_together(const survey::Readers& readers,
                                          const store::Reader& file) const override {
        return ensemble::summarise(question_, layout_, readers, file);
    }
    [[nodiscard]] Json annotate(const store::Reader& file) const override {
        return {{"pending", pending_points(layout_.table(), file).runs},
                {"datasets", layout_.dataset_names()}};
    }
    [[nodiscard]] std::string describe(const Json& summary) const override {
        return ensemble::describe(summary);
    }
    void export_csv(const store::Reader& file, Csv& csv) const override {
        ensemble::export_csv(question_, layout_, file, csv);
    }

private:
    Question question_;
    Layout layout_;
};

} // namespace
} // namespace ensemble

Registration ensemble_registration() {
    return {"ensemble",
            {Feature::grid, Feature::design, Feature::forcing, Feature::series,
             Feature::timed_events, Feature::state_events, Feature::extinction, Feature::angles,
             Feature::indices, Feature::discrete_time, Feature::noise},
            ensemble::keys(),
            make<ensemble::Ensemble>};
}

} // namespace trophic::analysis
