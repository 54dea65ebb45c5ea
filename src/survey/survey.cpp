#include "trophic/survey/survey.hpp"

#include "stripes.hpp"
#include "trophic/cluster/farm.hpp"

#include <cmath>
#include <numbers>
#include <utility>

namespace trophic::survey {
namespace {

using State = store::RecordTable::State;

/// What the file holds at the start.
struct StoredPoints {
    std::uint64_t points = 0;
    /// Where a job has several points, how many each still lacks.
    std::vector<std::uint64_t> lacking;
    /// How many of them lie in each of this rank's stripes.
    std::map<std::uint64_t, std::uint64_t> in_stripe;
};

class GridWorker final : public cluster::Worker {
public:
    GridWorker(Session& session, const Plan& plan, Solver& solver, const StoredPoints& stored)
        : session_(session), plan_(plan), solver_(solver), queue_(plan.table.width()),
          stored_(stored), stripes_(session.world, plan.table, stored.in_stripe) {}

    void take(cluster::Tile tile) override {
        std::vector<std::uint64_t> markers(tile.count, 0);
        if (stored_.points > 0 && !plan_.jobs)
            markers = plan_.table.read_markers(session_.file.reader(), tile.first, tile.count);
        for (std::uint64_t i = 0; i < tile.count; ++i)
            if (markers[i] == 0 && (stored_.lacking.empty() || stored_.lacking[tile.first + i] > 0))
                queue_.jobs.push_back(tile.first + i);
    }

    void work(bool more_to_come) override {
        // Long beside a look for messages, and short beside a tile.
        constexpr double slice_seconds = 1e-3;
        const cluster::Stopwatch slice;
        do
            solver_.work(queue_);
        while (slice.seconds() < slice_seconds &&
               (!queue_.jobs.empty() || (solver_.busy() && !more_to_come)));
    }

    [[nodiscard]] Status status() const override {
        // Writing early lets the disk work while the ranks compute.
        const std::size_t bytes = queue_.records.size() * sizeof(double);
        const bool buffer_full =
            bytes >= buffer_bytes || (bytes >= early_write_bytes && since_write_.seconds() >= 1);
        return {queue_.jobs.size(), written_ + queue_.points.size(),
                queue_.jobs.empty() && !solver_.busy(), buffer_full};
    }

    void write_buffered() override {
        if (!session_.world.any(!queue_.points.empty()))
            return;
        written_ += queue_.points.size();
        stripes_.deliver(queue_);
        write(stripes_.take(false));
        since_write_ = {};
        if (session_.world.any(unmarked_.size() >= most_unmarked))
            mark();
    }

    void checkpoint() override {
        write(stripes_.take(true));
        mark();
        solver_.checkpoint(session_);
    }

private:
    void write(const JobQueue& taken) {
        if (!session_.world.any(!taken.points.empty()))
            return;
        std::ranges::copy(plan_.table.write_values(session_.file, taken.points, taken.records),
                          std::back_inserter(unmarked_));
        if (!taken.points.empty())
            session_.file.start_flush();
    }

    void mark() {
        if (session_.world.any(!unmarked_.empty()))
            plan_.table.write_markers(session_.file, std::exchange(unmarked_, {}));
    }

    /// A rank that holds this much writes once a second; less is not worth stopping all ranks for.
    static constexpr std::size_t early_write_bytes = 1U << 20U;
    /// Markers are written when a rank holds 8 MB of them, which bounds its memory.
    static constexpr std::size_t most_unmarked = 1U << 19U;

    Session& session_;
    const Plan& plan_;
    Solver& solver_;
    JobQueue queue_;
    const StoredPoints& stored_;
    Stripes stripes_;
    std::vector<store::RecordTable::Marker> unmarked_;
    std::uint64_t written_ = 0;
    cluster::Stopwatch since_write_;
};

/// Checks every stored record, and retracts the damaged and the outdated.
StoredPoints check_stored(Session& session, const Plan& plan) {
    const cluster::World& world = session.world;
    StoredPoints stored{.lacking = std::vector<std::uint64_t>(plan.job_of ? *plan.jobs : 0)};
    std::vector<std::uint64_t> retracted;
    std::uint64_t damaged = 0;
    const auto visit = [&](std::uint64_t point, State state, std::span<const double> record) {
        if (state == State::done && !(plan.outdated && plan.outdated(point, record))) {
            ++stored.points;
            ++stored.in_stripe[point / plan.table.stripe_size()];
            return;
        }
        if (plan.job_of)
            ++stored.lacking[plan.job_of(point)];
        if (state != State::pending)
            retracted.push_back(point);
        damaged += state == State::damaged ? 1 : 0;
    };
    session.readers().scan(plan.table, session.file.reader(), visit);
    report_damage(world, world.sum(damaged), plan.unit);
    if (world.any(!retracted.empty()))
        plan.table.retract(session.file, retracted);
    stored.points = world.sum(stored.points);
    world.sum(stored.lacking);
    return stored;
}

} // namespace

std::optional<std::uint64_t> JobQueue::next_job() {
    if (jobs.empty())
        return {};
    const std::uint64_t job = jobs.front();
    jobs.pop_front();
    return job;
}

std::span<double> JobQueue::record(std::uint64_t point) {
    points.push_back(point);
    records.resize(records.size() + width_, NAN);
    return std::span(records).last(width_);
}

cluster::Outcome conduct(Session& session, const Plan& plan, Solver& solver) {
    const StoredPoints stored = check_stored(session, plan);
    if (stored.points == plan.table.points())
        return cluster::Outcome::complete;
    GridWorker worker(session, plan, solver, stored);
    cluster::Progress progress(session.world, plan.unit, plan.table.points(), stored.points);
    return cluster::farm(session.world, plan.jobs.value_or(plan.table.points()), worker,
                         session.pacer, progress);
}

Forecast forecast(std::uint64_t jobs, std::size_t record_width, Solver& solver,
                  const std::function<std::uint64_t(std::uint64_t)>& job_at) {
    constexpr double time_limit = 3;
    const cluster::Stopwatch clock;
    Forecast result;
    // Each sample is four times the one before, and only the last is timed, which leaves out the
    // time of compiling. Multiples of the golden ratio spread a sample evenly over the jobs.
    for (std::uint64_t size = 1; clock.seconds() < time_limit / 4 && size < 4 * jobs; size *= 4) {
        const std::uint64_t sample = std::min(size, jobs);
        JobQueue queue(record_width);
        for (std::uint64_t i = 0; i < sample; ++i) {
            const double place = std::fmod(static_cast<double>(i + 1) * std::numbers::phi, 1);
            queue.jobs.push_back(
                job_at(static_cast<std::uint64_t>(place * static_cast<double>(jobs))));
        }
        const cluster::Stopwatch round;
        while ((!queue.jobs.empty() || solver.busy()) && clock.seconds() < time_limit)
            solver.work(queue);
        result = {round.seconds() * static_cast<double>(jobs) / static_cast<double>(sample),
                  solver.busy()};
    }
    return result;
}

} // namespace trophic::survey
