#pragma once

#include "trophic/survey/readers.hpp"
#include "trophic/survey/session.hpp"

#include <deque>

/// A grid of points, farmed out over the ranks, stored point by point and resumable.
namespace trophic::survey {

/// Between the farm and one rank's computing: the jobs to begin, and the records to store.
class JobQueue {
public:
    explicit JobQueue(std::size_t width) : width_(width) {}

    /// The next job to begin, if one is waiting.
    std::optional<std::uint64_t> next_job();
    /// Space for the record of `point`, to be filled at once. It is stored by the next checkpoint.
    std::span<double> record(std::uint64_t point);

    std::deque<std::uint64_t> jobs;
    std::vector<std::uint64_t> points;
    std::vector<double> records;

private:
    std::size_t width_;
};

/// One rank's way of computing records.
class Solver {
public:
    virtual ~Solver() = default;
    /// Does a small amount of work, at best well under a millisecond.
    virtual void work(JobQueue& queue) = 0;
    /// Whether any job is under way.
    [[nodiscard]] virtual bool busy() const = 0;
    /// Collective. Lets a solver of long jobs store those that are under way.
    virtual void checkpoint(Session& /*session*/) {}
};

/// Which points there are to compute. By default a job is one point.
struct Plan {
    const store::RecordTable& table;
    std::string unit = "points";
    /// If set, there are this many jobs, each of which gives several points; the solver itself
    /// passes over those that are stored.
    std::optional<std::uint64_t> jobs;
    /// The job that gives a point. If set, a job with all its points stored is not handed out.
    std::function<std::uint64_t(std::uint64_t point)> job_of;
    /// If set, tells which of the sound records are to be computed again all the same.
    std::function<bool(std::uint64_t point, std::span<const double> record)> outdated;
};

/// Collective. Checks what the file holds, says so if some is damaged, and computes the rest.
cluster::Outcome conduct(Session& session, const Plan& plan, Solver& solver);

/// The seconds that `solver` would need on one core for `jobs` jobs, from an even sample of them
/// that takes about a second. `at_least` tells that the sample did not finish. `job_at`
/// gives the jobs their numbers, if those do not run from 0.
struct Forecast {
    double seconds = 0;
    bool at_least = false;
};
Forecast forecast(std::uint64_t jobs, std::size_t record_width, Solver& solver,
                  const std::function<std::uint64_t(std::uint64_t)>& job_at = std::identity());

/// The most that a rank holds of records that are not yet stored.
constexpr std::size_t buffer_bytes = 32U << 20U;

} // namespace trophic::survey
