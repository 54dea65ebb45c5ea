#include "trophic/analysis/trajectory/trajectory.hpp"

#include "family.hpp"
#include "path_sampler.hpp"
#include "recorder.hpp"
#include "report.hpp"
#include "sampler.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace trophic::analysis {
namespace trajectory {
namespace {

/// The time that an orbit would take, from its beginning.
survey::Forecast forecast(SampleSource&& sampler, double last) {
    constexpr double patience = 0.5;
    sampler.trace(0); // compiles
    const double begun_at = sampler.time();
    const cluster::Stopwatch clock;
    while (sampler.place().ending == Ending::pending && clock.seconds() < patience) {
        sampler.samples.clear();
        std::ranges::fill(sampler.logs, std::vector<double>());
        sampler.trace(patience / 10);
    }
    const double share = (sampler.time() - begun_at) / (last - begun_at);
    const bool pending = sampler.place().ending == Ending::pending;
    return {clock.seconds() / (pending && share > 0 ? share : 1), pending && share <= 0};
}

survey::Forecast forecast(const OrbitRequest& request) {
    return forecast(Sampler(request, {}), request.schedule.last);
}

class Trajectory final : public Analysis {
public:
    Trajectory(input::Input& input, const store::Reader* stored)
        : question_(input), archive_(question_, store::version_of(stored)),
          datasets_(archive_.datasets(stored)) {}

    [[nodiscard]] std::vector<store::Dataset> datasets() const override { return datasets_; }

    [[nodiscard]] Estimate estimate() const override {
        constexpr double buffers = 25e6;
        Estimate estimate{
            question_.noise
                ? forecast(PathSampler(std::make_shared<PathKernels>(question_), 0, false, {}),
                           question_.schedule.last)
                : forecast(question_.main_request()),
            buffers};
        estimate.time.seconds *= question_.twin ? 2 : 1;
        if (question_.flow)
            estimate.time.seconds += forecast(question_.flow_request()).seconds;
        return estimate;
    }

    cluster::Outcome compute(survey::Session& session) const override {
        const cluster::Outcome outcome = record(question_, archive_, session);
        if (outcome == cluster::Outcome::complete && !question_.events.empty())
            session.world.on_master([&] { refuse_pile_up(session.file.reader()); });
        return outcome;
    }

    [[nodiscard]] Json summarise(const store::Reader& file) const override {
        return trajectory::summarise(question_, archive_, file);
    }
    [[nodiscard]] Json annotate(const store::Reader& file) const override {
        return trajectory::annotate(question_, archive_, file);
    }
    [[nodiscard]] std::string describe(const Json& summary) const override {
        return trajectory::describe(summary);
    }
    void export_csv(const store::Reader& file, Csv& csv) const override {
        trajectory::export_csv(question_, archive_, file, csv);
    }

private:
    void refuse_pile_up(const store::Reader& file) const {
        const solve::Vector ending = archive_.tracks[0].ending.read(file, 0, 1).values;
        const auto number = static_cast<std::size_t>(ending[2]);
        if (number == 0 || number > question_.events.size())
            return;
        const model::Event& event = question_.events[number - 1];
        throw model::InputError(event.source,
                                fmt::format("the event '{}' piles up without end at t = {:.6g}; "
                                            "the samples up to then are in the file",
                                            event.name, ending[1]));
    }
    Question question_;
    Archive archive_;
    std::vector<store::Dataset> datasets_;
};

} // namespace
} // namespace trajectory

Registration trajectory_registration() {
    return {"trajectory",
            {Feature::grid, Feature::design, Feature::forcing, Feature::series,
             Feature::timed_events, Feature::state_events, Feature::extinction, Feature::angles,
             Feature::indices, Feature::discrete_time, Feature::noise},
            trajectory::keys(),
            [](input::Input& input, const store::Reader* stored) {
                return input.grid().axes.empty() ? make<trajectory::Trajectory>(input, stored)
                                                 : trajectory::make_family(input);
            }};
}

} // namespace trophic::analysis
