#include "trophic/survey/survey.hpp"

#include "trophic/cluster/farm.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

namespace trophic::survey {
namespace {

using State = store::RecordTable::State;

class Clerk final : public cluster::Worker {
public:
    Clerk(Session& session, const Plan& plan, Solver& solver, bool some_stored)
        : session_(session), plan_(plan), solver_(solver), desk_(plan.table.width()),
          skips_stored_(some_stored && !plan.jobs) {}

    void take(cluster::Tile tile) override {
        std::vector<std::uint64_t> markers(tile.count, 0);
        if (skips_stored_)
            markers = plan_.table.read_markers(session_.file.reader(), tile.first, tile.count);
        for (std::uint64_t i = 0; i < tile.count; ++i)
            if (markers[i] == 0)
                desk_.jobs.push_back(tile.first + i);
    }

    void work(bool more_to_come) override {
        constexpr double slice_seconds = 1e-3;
        desk_.more_to_come = more_to_come;
        const cluster::Stopwatch slice;
        do
            solver_.work(desk_);
        while (slice.seconds() < slice_seconds &&
               (!desk_.jobs.empty() || (solver_.busy() && !more_to_come)));
    }

    [[nodiscard]] Status status() const override {
        return {desk_.jobs.size(), saved_ + desk_.points.size(),
                desk_.jobs.empty() && !solver_.busy(),
                desk_.records.size() * sizeof(double) >= buffer_bytes};
    }

    void save() override {
        if (!session_.world.any(!desk_.points.empty()))
            return;
        plan_.table.write(session_.file, desk_.points, desk_.records);
        saved_ += desk_.points.size();
        desk_.points.clear();
        desk_.records.clear();
    }

private:
    Session& session_;
    const Plan& plan_;
    Solver& solver_;
    Desk desk_;
    bool skips_stored_;
    std::uint64_t saved_ = 0;
};

/// Checks every stored record, each rank a share, and retracts the damaged. Counts the sound ones.
std::uint64_t audit(Session& session, const Plan& plan) {
    const cluster::World& world = session.world;
    const std::uint64_t share = plan.table.points() / static_cast<std::uint64_t>(world.size()) + 1;
    const std::uint64_t first = share * static_cast<std::uint64_t>(world.rank());
    std::uint64_t sound = 0;
    std::vector<std::uint64_t> damaged;
    const auto tally = [&](std::uint64_t point, State state, std::span<const double>) {
        sound += state == State::done ? 1 : 0;
        if (state == State::damaged)
            damaged.push_back(point);
    };
    world.together([&] { plan.table.scan(session.file.reader(), tally, first, first + share); });
    if (const std::uint64_t count = world.sum(damaged.size()); count > 0) {
        if (world.is_master())
            fmt::print(stderr,
                       "trophic: {} of the stored {} failed the checksum; the damaged part "
                       "is computed again\n",
                       count, plan.unit);
        plan.table.retract(session.file, damaged);
    }
    return world.sum(sound);
}

} // namespace

std::optional<std::uint64_t> Desk::next_job() {
    if (jobs.empty())
        return {};
    const std::uint64_t job = jobs.front();
    jobs.pop_front();
    return job;
}

std::span<double> Desk::record(std::uint64_t point) {
    points.push_back(point);
    records.resize(records.size() + width_, NAN);
    return std::span(records).last(width_);
}

cluster::Outcome conduct(Session& session, const Plan& plan, Solver& solver) {
    const std::uint64_t stored = audit(session, plan);
    if (stored == plan.table.points())
        return cluster::Outcome::complete;
    Clerk clerk(session, plan, solver, stored > 0);
    cluster::Progress progress(session.world, plan.unit, plan.table.points(), stored);
    return cluster::farm(session.world, plan.jobs.value_or(plan.table.points()), clerk,
                         session.pacer, progress);
}

Forecast forecast(std::uint64_t jobs, std::size_t record_width, Solver& solver) {
    constexpr double patience = 3;
    const cluster::Stopwatch clock;
    Forecast result;
    // Each sample is four times the last, whose time is dropped with that of compiling.
    for (std::uint64_t size = 1; clock.seconds() < patience / 4 && size < 4 * jobs; size *= 4) {
        const std::uint64_t sample = std::min(size, jobs);
        Desk desk(record_width);
        for (std::uint64_t i = 0; i < sample; ++i) {
            const double place = std::fmod(static_cast<double>(i + 1) * std::numbers::phi, 1);
            desk.jobs.push_back(static_cast<std::uint64_t>(place * static_cast<double>(jobs)));
        }
        const cluster::Stopwatch round;
        while ((!desk.jobs.empty() || solver.busy()) && clock.seconds() < patience)
            solver.work(desk);
        result = {round.seconds() * static_cast<double>(jobs) / static_cast<double>(sample),
                  solver.busy()};
    }
    return result;
}

} // namespace trophic::survey
