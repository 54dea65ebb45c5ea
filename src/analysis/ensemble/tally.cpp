#include "tally.hpp"

#include "trophic/store/checksum.hpp"

#include <algorithm>
#include <numeric>

namespace trophic::analysis::ensemble {

using stochastic::block_size;
using stochastic::Summary;
using stochastic::Task;

namespace {

/// The scheme with the outputs in rows of their own. `rows` is given those of all quantities.
stochastic::Scheme scheme_with_outputs(const Noise& noise, std::vector<std::size_t>& rows) {
    stochastic::Scheme scheme(noise.system, noise.options);
    rows.resize(noise.system.dimension());
    std::iota(rows.begin(), rows.end(), 0);
    stochastic::Update outputs = scheme.observing();
    for (const model::Expr output : noise.system.outputs)
        outputs.set(rows.emplace_back(scheme.add_rows(1)), output);
    scheme.add(scheme.each_sample, outputs);
    return scheme;
}

void add_to(std::span<std::uint64_t> sums, std::span<const std::uint64_t> counts) {
    std::ranges::transform(sums, counts, sums.begin(), std::plus{});
}

} // namespace

Tally::Tally(const Question& question, std::uint64_t number)
    : point(number),
      halving(question.noise.halving(question.noise.origin(number), 0, question.schedule.every)),
      summaries(question.cells() + extras),
      first_bin(question.variables * question.schedule.count) {
    counts.resize(first_bin + (question.blocks() > 1 ? question.cells() * Bins::count : 0));
}

Replicator::Replicator(const Question& question)
    : question_(question),
      kernel_(scheme_with_outputs(question.noise, rows_), stochastic::Kernel::Width::wide) {}

stochastic::Pilot Replicator::pilot(std::uint64_t point) const {
    // With a quarter of the replicates, a change of a standard error is still seen.
    constexpr std::uint64_t most = std::uint64_t{1} << 18U;
    const std::uint64_t replicates = question_.replicates;
    return {.origin = question_.noise.origin(point),
            .start_time = 0,
            .time = std::bind_front(&Schedule::time, question_.schedule),
            .times = question_.schedule.count,
            .rows = rows_,
            .replicates =
                std::clamp(replicates / 4,
                           std::min(std::max<std::uint64_t>(replicates, 32), block_size), most),
            .replicates_of_result = static_cast<double>(replicates),
            .tolerance = question_.noise.tolerance};
}

void Replicator::count(std::size_t cell, std::span<const double> values, bool first_block,
                       std::span<std::uint64_t> bin_counts) {
    if (first_block) {
        std::vector<double> sorted(values.begin(), values.end());
        std::ranges::replace_if(
            sorted, [](double x) { return std::isnan(x); }, HUGE_VAL);
        std::ranges::sort(sorted);
        if (question_.blocks() == 1)
            return exact_quantiles_.push_back(quantiles_of_sorted(sorted));
        bins_.emplace_back(sorted);
    }
    bins_[cell].add(values, bin_counts.subspan(cell * Bins::count, Bins::count));
}

void Replicator::count_deaths(const stochastic::Paths& paths, bool first_block, const Tally& tally,
                              std::vector<Summary>& summaries, std::span<std::uint64_t> counts) {
    const Schedule& schedule = question_.schedule;
    for (std::size_t i = 0; i < question_.variables; ++i) {
        std::vector<double> times(paths.size());
        paths.read(kernel_.scheme.first_death_row + i, times);
        count(question_.death_cell(i), times, first_block, counts.subspan(tally.first_bin));
        std::erase(times, HUGE_VAL);
        summaries.push_back(Summary::of(times));
        for (const double time : times) {
            auto sample =
                static_cast<std::uint64_t>(std::max(0.0, (time - schedule.first) / schedule.every));
            while (sample + 1 < schedule.count && schedule.time(sample) < time)
                ++sample;
            ++counts[i * schedule.count + std::min(sample, schedule.count - 1)];
        }
    }
}

Task<bool> Replicator::run_block(stochastic::Job& job, const Tally& tally, std::uint64_t block,
                                 std::vector<Summary>& summaries, std::span<std::uint64_t> counts) {
    const Schedule& schedule = question_.schedule;
    std::vector<stochastic::Origin> origin(1, question_.noise.origin(tally.point));
    origin[0].noise.member = block * block_size;
    std::vector<double> values(std::min(block_size, question_.replicates - block * block_size));
    stochastic::Paths paths(kernel_, origin, values.size(), {tally.halving.step}, 0, schedule.last);
    for (std::uint64_t sample = 0; sample < schedule.count; ++sample) {
        while (!paths.advance(schedule.time(sample))) {
            paths.require_sound_draws();
            co_await job.pause();
        }
        paths.sample();
        for (std::size_t quantity = 0; quantity < rows_.size(); ++quantity) {
            paths.read(rows_[quantity], values);
            summaries.push_back(Summary::of(values));
            count(question_.cell(sample, quantity), values, block == 0,
                  counts.subspan(tally.first_bin));
            if (block == 0)
                std::copy_n(values.begin(), question_.paths, std::back_inserter(paths_));
        }
    }
    paths.require_sound_draws();
    count_deaths(paths, block == 0, tally, summaries, counts);
    for (std::size_t path = 0; path < values.size(); ++path)
        values[path] = paths.is_finite(path) ? 0 : 1;
    summaries.push_back(Summary::of(values));
    paths.read(kernel_.scheme.held_row, values);
    summaries.push_back(Summary::of(values));
    co_await job.pause();
    co_return true;
}

Task<bool> Replicator::run(stochastic::Job& job, Tally& tally) {
    const stochastic::Pilot trial = pilot(tally.point);
    co_await find_step(job, kernel_, trial, tally.halving);

    // Every rank runs the first block, for its bins.
    bins_.clear();
    exact_quantiles_.clear();
    paths_.clear();
    std::vector<Summary> summaries;
    std::vector<std::uint64_t> counts(tally.counts.size());
    co_await run_block(job, tally, 0, summaries, counts);
    std::uint64_t edges = 0;
    for (std::size_t cell = 0; cell < bins_.size(); ++cell)
        edges += store::checksum(bins_[cell].edges(), cell * Bins::count);
    co_await job.meet();
    const auto checksum = static_cast<double>(edges >> 12U);
    if (tally.blocks_done == 0 || tally.checksum != checksum) {
        tally.summaries = summaries;
        tally.counts = counts;
        tally.checksum = checksum;
        tally.blocks_done = 1;
    }

    const double steps = std::max(question_.schedule.last / tally.halving.step,
                                  static_cast<double>(question_.schedule.count));
    const std::uint64_t round = job.ranks() * blocks_in_round(kernel_, steps, summaries.size());
    while (tally.blocks_done < question_.blocks()) {
        const std::uint64_t end = std::min(tally.blocks_done + round, question_.blocks());
        summaries.clear();
        std::ranges::fill(counts, 0);
        const auto share = job.share(tally.blocks_done, end);
        for (std::uint64_t block = share.first; block < share.second; ++block)
            co_await run_block(job, tally, block, summaries, counts);
        co_await job.meet();
        job.merge(tally.summaries, summaries);
        job.sum(counts);
        add_to(tally.counts, counts);
        tally.blocks_done = end;
    }
    co_return true;
}

Quantiles Replicator::quantiles(const Tally& tally, std::size_t cell) const {
    const Summary& summary = tally.summaries[cell];
    Quantiles found = bins_.empty() ? exact_quantiles_[cell]
                                    : bins_[cell].quantiles(tally.bin_counts(cell), summary);
    const bool is_time = cell >= question_.death_cell(0);
    for (double& value : found)
        if (std::isnan(summary.mean) || (is_time && std::isinf(value)))
            value = NAN;
    return found;
}

} // namespace trophic::analysis::ensemble
