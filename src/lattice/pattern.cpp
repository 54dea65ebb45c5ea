#include "trophic/lattice/pattern.hpp"

#include <cmath>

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

std::optional<double> front_speed(std::span<const Extent> extents, const Geometry& geometry) {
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
            fastest = std::max(fastest.value_or(0), gain(last) / static_cast<double>(quarter));
    }
    return fastest;
}

} // namespace trophic::lattice
