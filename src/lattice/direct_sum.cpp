#include "direct_sum.hpp"

#include <numeric>

namespace trophic::lattice {
namespace {

constexpr std::int64_t overrun = cluster::Patch::padding;
/// Runs that are nearer are joined, so that a sum which overruns one never meets the next.
constexpr std::int64_t least_gap = 2 * overrun;

/// Arrays: a sum for each lane, the sources, the weights. Counts: the terms.
codegen::Routine compile_accumulate() {
    const std::size_t lanes = 2 * codegen::vector_width();
    const auto body = [&](const codegen::Arguments& given) {
        const codegen::Memory sum = codegen::scratch(1);
        sum.store(0, 0);
        const auto terms = [&](codegen::Index k) {
            sum.store(0, sum.load() + (given.arrays[1] + k).load() * (given.arrays[2] + k).load());
        };
        codegen::for_range(0, given.counts[0], terms, lanes);
        given.arrays[0].store(0, given.arrays[0].load() + sum.load());
        return codegen::Index(0);
    };
    return {{lanes, 3, 1}, body};
}

/// The stretches of a row that hold all but zeros.
void find_runs(std::span<const double> row, std::int64_t gap, std::vector<Range>& runs) {
    runs.clear();
    const auto is_zero = [](double x) { return x == 0; };
    for (auto end = row.begin();;) {
        const auto first = std::find_if_not(end, row.end(), is_zero);
        if (first == row.end())
            return;
        end = std::find_if(first, row.end(), is_zero);
        if (runs.empty() || first - row.begin() >= runs.back().last + gap)
            runs.push_back({first - row.begin()});
        runs.back().last = end - row.begin();
    }
}

} // namespace

DirectSum::DirectSum(const DispersalKernel& kernel, KernelCache& kernel_cache)
    : pitch_(2 * kernel.reach.dx + 1 + overrun),
      accumulate_(kernel_cache.code("accumulate", {}, compile_accumulate)) {
    std::vector<Range> runs;
    for (std::int64_t dy = kernel.reach.dy; dy >= -kernel.reach.dy; --dy) {
        for (std::int64_t dx = kernel.reach.dx; dx > kernel.reach.dx - pitch_; --dx)
            reversed_.push_back(dx >= -kernel.reach.dx ? kernel(dy, dx) : 0);
        find_runs(std::span(reversed_).last(static_cast<std::size_t>(pitch_)), pitch_, runs);
        supports_.push_back(runs.empty() ? Range{} : runs[0]);
    }
}

void DirectSum::set_sources(const Rectangle& sources) {
    sources_ = sources;
    runs_.resize(static_cast<std::size_t>(sources.size.dy));
    for (std::int64_t row = 0; std::vector<Range> & runs : runs_)
        find_runs(sources.row(row++), least_gap, runs);
}

void DirectSum::mark_reached(std::int64_t row, std::span<std::uint8_t> flags) const {
    std::vector<int> changes(flags.size() + 1);
    for (auto runs = runs_.begin() + row; const Range support : supports_) {
        for (const Range run : *runs++) {
            const Range reached =
                Range{run.first - support.last + 1, run.last - support.first}.within(
                    {0, std::ssize(flags)});
            if (reached.size() == std::ssize(flags) && support.size() > 0)
                return static_cast<void>(std::ranges::fill(flags, 1));
            if (reached.size() > 0 && support.size() > 0) {
                ++changes[static_cast<std::size_t>(reached.first)];
                --changes[static_cast<std::size_t>(reached.last)];
            }
        }
    }
    int covering = 0;
    for (std::size_t j = 0; j < flags.size(); ++j)
        flags[j] = (covering += changes[j]) > 0 ? 1 : 0;
}

template <class Visit>
void DirectSum::for_each_overlap(Offset site, const Visit& visit) const {
    auto runs = runs_.begin() + site.dy;
    for (std::int64_t k = 0; const Range support : supports_) {
        for (const Range run : *runs++)
            if (const Range both = support.within({run.first - site.dx, run.last - site.dx});
                both.size() > 0)
                visit(k, both);
        ++k;
    }
}

double DirectSum::operator()(Offset site) {
    std::array<double, overrun> sums{};
    for_each_overlap(site, [&](std::int64_t k, Range part) {
        double* sources = sources_.row(site.dy + k).data();
        accumulate_(std::array{sums.data(), sources + site.dx + part.first,
                               reversed_.data() + k * pitch_ + part.first},
                    std::array{part.size()});
    });
    return std::accumulate(sums.begin(), sums.end(), 0.0);
}

double DirectSum::cost(Offset site) const {
    double nanoseconds = 10 + static_cast<double>(supports_.size());
    for_each_overlap(site, [&](std::int64_t, Range part) {
        nanoseconds += 4 + 0.1 * static_cast<double>(part.size());
    });
    return nanoseconds;
}

} // namespace trophic::lattice
