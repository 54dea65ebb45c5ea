#include "trophic/lattice/pattern.hpp"

#include "trophic/solve/fourier.hpp"

#include <cmath>
#include <numeric>

namespace trophic::lattice {

std::string_view name_of(Pattern pattern) {
    constexpr std::array names{"extinct", "uniform", "frozen", "moving"};
    return names.at(static_cast<std::size_t>(pattern));
}

Pattern pattern_of(const Count& count, double change, const Geometry& geometry) {
    constexpr double faint = 1e-4;
    if (count.occupied == 0)
        return Pattern::extinct;
    if (std::sqrt(count.variance) < faint * std::abs(count.total) / geometry.sites())
        return Pattern::uniform;
    return change < faint ? Pattern::frozen : Pattern::moving;
}

namespace {

/// Of one side of the extents against the times, by least squares.
double slope_of(std::span<const Extent> extents, std::size_t side, std::span<const double> times) {
    const double middle =
        std::accumulate(times.begin(), times.end(), 0.0) / static_cast<double>(times.size());
    double products = 0;
    double squares = 0;
    for (std::size_t k = 0; k < times.size(); ++k) {
        products += (times[k] - middle) * (extents[k].at(side) - extents[0].at(side));
        squares += (times[k] - middle) * (times[k] - middle);
    }
    return products / squares;
}

Range middle_of(std::int64_t side, std::int64_t most) {
    const std::int64_t first = std::max<std::int64_t>(side - most, 0) / 2;
    return {first, first + std::min(side, most)};
}

} // namespace

std::optional<double> front_speed(std::span<const Extent> extents, const Geometry& geometry,
                                  std::span<const double> times) {
    const Extent edges{0, static_cast<double>(geometry.rows - 1), 0,
                       static_cast<double>(geometry.columns - 1)};
    std::optional<double> fastest;
    for (std::size_t side = 0; side < edges.size(); ++side) {
        std::size_t inland = 0;
        while (inland < extents.size() && extents[inland].at(side) != edges.at(side))
            ++inland;
        if (inland <= 4)
            continue;
        const std::size_t last = inland - 1;
        const std::size_t quarter = last / 4;
        const auto gain = [&](std::size_t until) {
            const double shift = extents[until].at(side) - extents[until - quarter].at(side);
            return side % 2 == 0 ? -shift : shift;
        };
        if (gain(last) > 0 && gain(last - quarter) > 0)
            fastest = std::max(
                fastest.value_or(0),
                times.empty() ? gain(last) / static_cast<double>(quarter)
                              : std::abs(slope_of(extents.subspan(last - quarter), side,
                                                  times.subspan(last - quarter, quarter + 1))));
    }
    return fastest;
}

Sample::Sample(const Geometry& geometry) {
    const std::int64_t most = geometry.reach(1) == Offset{1, 1} ? 768 : 1 << 19;
    rows = middle_of(geometry.rows, most);
    columns = middle_of(geometry.columns, most);
    periodic = geometry.periodic() && std::max(geometry.rows, geometry.columns) <= most;
}

std::optional<double> Sample::wavelength() const {
    // Unless it is periodic, it is joined with its mirror images.
    const auto period = [&](Range range) {
        return (periodic || range.size() == 1 ? 1 : 2) * range.size();
    };
    const Offset size{period(rows), period(columns)};
    const auto folded = [](std::int64_t i, Range range) {
        return i < range.size() ? i : 2 * range.size() - 1 - i;
    };
    solve::FourierArray array;
    array.reshape(static_cast<std::size_t>(size.dy), static_cast<std::size_t>(size.dx));
    const double mean =
        std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
    for (std::int64_t i = 0; i < size.dy; ++i)
        for (std::int64_t j = 0; double& value : array.row(static_cast<std::size_t>(i)))
            value = values.begin()[folded(i, rows) * columns.size() + folded(j++, columns)] - mean;
    array.forward();

    // In each ring: the power, its moment by the frequency, and the number of waves. A ring is as
    // wide as the longest wave's frequency.
    const auto longest = static_cast<double>(std::max(size.dy, size.dx));
    std::vector<std::array<double, 3>> rings(static_cast<std::size_t>(longest) + 3);
    auto coefficient = array.spectrum().begin();
    for (std::int64_t i = 0; i < size.dy; ++i) {
        for (std::int64_t j = 0; j <= size.dx / 2; ++j) {
            const double down =
                static_cast<double>(std::min(i, size.dy - i)) / static_cast<double>(size.dy);
            const double across = static_cast<double>(j) / static_cast<double>(size.dx);
            const double frequency = std::sqrt(down * down + across * across);
            const double waves = j == 0 || 2 * j == size.dx ? 1 : 2;
            const double power = std::norm(*coefficient++) * waves;
            std::array<double, 3>& ring =
                rings[static_cast<std::size_t>(std::lround(frequency * longest))];
            ring = {ring[0] + power, ring[1] + power * frequency, ring[2] + waves};
        }
    }
    std::vector<std::array<double, 3>> sums(1);
    for (const auto& [power, moment, waves] : rings)
        sums.push_back({sums.back()[0] + power, sums.back()[1] + moment, sums.back()[2] + waves});
    const auto band = [&](std::size_t first, std::size_t last, std::size_t which) {
        return sums[std::min(last, rings.size())].at(which) - sums[first].at(which);
    };
    // An irregular pattern has a ragged spectrum, so the rings within a tenth are taken together.
    // Dividing by the root of their number favours neither a sharp peak nor a broad one.
    const auto around = [&](std::size_t ring, std::size_t which) {
        return band(ring - ring / 10, ring + ring / 10 + 1, which);
    };
    const auto score = [&](std::size_t ring) {
        const std::size_t width = 2 * (ring / 10) + 1;
        return around(ring, 0) / std::sqrt(static_cast<double>(width));
    };
    std::size_t peak = 1;
    for (std::size_t ring = 2; ring < rings.size(); ++ring)
        peak = score(ring) > score(peak) ? ring : peak;
    const std::size_t below = (2 * peak + 2) / 3;
    const bool stands_out =
        around(peak, 0) / around(peak, 2) > 1.5 * band(1, below, 0) / band(1, below, 2);
    return stands_out ? std::optional(around(peak, 0) / around(peak, 1)) : std::nullopt;
}

double Sample::roughness() const {
    const auto [low, high] = std::ranges::minmax(values);
    const std::int64_t width = columns.size();
    double roughest = 0;
    for (std::int64_t i = 0; i < rows.size(); ++i) {
        for (std::int64_t j = 0; j < width; ++j) {
            const double* site = values.data() + i * width + j;
            for (const auto& [inland, stride] :
                 {std::pair{i > 0 && i + 1 < rows.size(), width}, {j > 0 && j + 1 < width, 1}})
                if (inland)
                    roughest =
                        std::max(roughest, std::abs(site[-stride] - 2 * site[0] + site[stride]));
        }
    }
    return high > low ? roughest / (high - low) : 0;
}

} // namespace trophic::lattice
