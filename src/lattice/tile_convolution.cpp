#include "tile_convolution.hpp"

#include <cfloat>
#include <cmath>
#include <cstring>
#include <numbers>
#include <utility>

namespace trophic::lattice {
namespace {

/// A transform's error over the product of the norms, with room to spare, over the error allowed.
constexpr double least_served = 4 * DBL_EPSILON / 1e-9;
/// What a transform with a kernel of its own costs for each of its points, as in `DirectSum::cost`.
constexpr double nanoseconds_a_point = 15;
constexpr int most_poor_tilts = 3;
constexpr double sampled_sites = 64;

Offset lengths_for(Offset size) {
    const auto length = [](std::int64_t n) {
        return static_cast<std::int64_t>(solve::fast_length(static_cast<std::size_t>(n)));
    };
    return {length(size.dy), length(size.dx)};
}

/// exp(`slope` x) for `count` values of x from `first` on.
std::vector<double> exponentials(double slope, double first, std::int64_t count) {
    std::vector<double> weights(static_cast<std::size_t>(count), 1);
    for (std::size_t k = 0; k < weights.size() && slope != 0; ++k)
        weights[k] = std::exp(slope * (first + static_cast<double>(k)));
    return weights;
}

/// Four sums or maxima run side by side, since each would wait for itself.
template <class Join>
void fold(std::span<const double> values, const Join& join, std::array<double, 4>& parts) {
    std::size_t k = 0;
    for (; k + 4 <= values.size(); k += 4)
        parts = {join(parts[0], values[k]), join(parts[1], values[k + 1]),
                 join(parts[2], values[k + 2]), join(parts[3], values[k + 3])};
    for (; k < values.size(); ++k)
        parts[0] = join(parts[0], values[k]);
}

double greatest(const std::function<std::span<const double>(std::int64_t)>& row,
                std::int64_t rows) {
    std::array<double, 4> parts{};
    for (std::int64_t i = 0; i < rows; ++i)
        fold(
            row(i), [](double most, double x) { return std::max(most, x); }, parts);
    return std::ranges::max(parts);
}

/// The site of the sample that is nearest to its centre, where each weighs as its cost.
Offset central_site(std::span<const std::pair<Offset, double>> sample) {
    std::array<double, 3> sums{};
    for (const auto& [site, cost] : sample)
        sums = {sums[0] + cost, sums[1] + cost * static_cast<double>(site.dy),
                sums[2] + cost * static_cast<double>(site.dx)};
    return std::ranges::min(sample, {},
                            [&](const auto& entry) {
                                return std::hypot(
                                    static_cast<double>(entry.first.dy) - sums[1] / sums[0],
                                    static_cast<double>(entry.first.dx) - sums[2] / sums[0]);
                            })
        .first;
}

} // namespace

TileConvolution::TileConvolution(DispersalKernel kernel, KernelCache& kernel_cache)
    : kernel_(std::move(kernel)), direct_(kernel_, kernel_cache) {}

Rectangle TileConvolution::kernel_rectangle() {
    const Offset size{2 * kernel_.reach.dy + 1, 2 * kernel_.reach.dx + 1};
    return {kernel_.weights.data(), size.dx, size};
}

TileConvolution::Scale TileConvolution::transform(const Rectangle& values, Tilt tilt,
                                                  Offset lengths, solve::FourierArray& array) {
    array.reshape(static_cast<std::size_t>(lengths.dy), static_cast<std::size_t>(lengths.dx));
    const auto width = static_cast<std::size_t>(values.size.dx);
    const auto own_row = [&](std::int64_t i) { return array.row(static_cast<std::size_t>(i)); };
    std::function<std::span<const double>(std::int64_t)> row = [&](std::int64_t i) {
        return values.row(i);
    };
    double peak = greatest(row, values.size.dy);
    double log_lift = 0;
    if (tilt != Tilt{}) {
        // Small values are first lifted, or the weights could make them underflow.
        const double lift = 1 / std::min(peak, 1.0);
        const std::vector<double> down = exponentials(tilt[0], values.corner()[0], values.size.dy);
        const std::vector<double> across =
            exponentials(tilt[1], values.corner()[1], values.size.dx);
        for (std::int64_t i = 0; const double weight : down) {
            std::ranges::transform(values.row(i), across, own_row(i).begin(),
                                   [&](double x, double w) { return x * lift * w * weight; });
            ++i;
        }
        row = [&](std::int64_t i) { return own_row(i).first(width); };
        peak = greatest(row, values.size.dy);
        log_lift = std::log(lift);
    }
    const double inverse = 1 / peak;
    std::array<double, 4> squares{};
    for (std::int64_t i = 0; i < lengths.dy; ++i) {
        const std::span<double> filled = own_row(i).first(i < values.size.dy ? width : 0);
        if (!filled.empty())
            std::ranges::transform(row(i), filled.begin(),
                                   [inverse](double x) { return x * inverse; });
        std::ranges::fill(own_row(i).subspan(filled.size()), 0);
        fold(
            filled, [](double sum, double x) { return sum + x * x; }, squares);
    }
    array.forward();
    return {std::log(peak) - log_lift,
            std::sqrt((squares[0] + squares[1]) + (squares[2] + squares[3]))};
}

void TileConvolution::serve(const Rectangle& sources, const Rectangle& targets, std::uint8_t* flags,
                            std::int64_t flags_pitch, Tilt tilt, double factor) {
    const bool plain = tilt == Tilt{};
    const Offset lengths = lengths_for(sources.size);
    if (plain && lengths != plain_lengths_) {
        plain_lengths_ = lengths;
        plain_scale_ = transform(kernel_rectangle(), tilt, lengths, plain_kernel_);
    }
    const Scale kernel =
        plain ? plain_scale_ : transform(kernel_rectangle(), tilt, lengths, tilted_kernel_);
    const Scale own = transform(sources, tilt, lengths, sources_);
    // Written out, since the library's product also looks for infinities.
    std::ranges::transform(sources_.spectrum(), (plain ? plain_kernel_ : tilted_kernel_).spectrum(),
                           sources_.spectrum().begin(),
                           [](std::complex<double> a, std::complex<double> b) {
                               return std::complex(a.real() * b.real() - a.imag() * b.imag(),
                                                   a.real() * b.imag() + a.imag() * b.real());
                           });
    sources_.backward();

    const auto points = static_cast<double>(lengths.dy * lengths.dx);
    const double least = least_served * own.norm * kernel.norm * points;
    const auto [top, left] = targets.corner();
    const std::vector<double> across = exponentials(-tilt[1], left, targets.size.dx);
    for (std::int64_t i = 0; i < targets.size.dy; ++i) {
        const double* sums =
            sources_.row(static_cast<std::size_t>(i + 2 * kernel_.reach.dy)).data() +
            2 * kernel_.reach.dx;
        // The root of the row's factor, since the whole might underflow where the result does not.
        const double root = std::exp(
            0.5 * (own.log_peak + kernel.log_peak - tilt[0] * (top + static_cast<double>(i))));
        const double scaled_root = root * factor / points;
        double* results = targets.row(i).data();
        std::uint8_t* wanted = flags + i * flags_pitch;
        for (std::size_t j = 0; j < across.size(); ++j) {
            if (wanted[j] != 0 && sums[j] >= least) {
                results[j] += sums[j] * across[j] * root * scaled_root;
                wanted[j] = 0;
            }
        }
    }
}

TileConvolution::Remainder TileConvolution::remainder(Offset size) const {
    Remainder rest{{size.dy, 0}, {size.dx, 0}};
    if (std::memchr(to_do_.data(), 1, to_do_.size()) == nullptr)
        return rest;
    rest.sites = static_cast<double>(std::ranges::count(to_do_, 1));
    // An irrational stride never falls in with the length of the rows.
    const double stride = std::max(1.0, rest.sites / sampled_sites * std::numbers::log2e);
    double next = 0;
    double passed = 0;
    for (std::int64_t i = 0; i < size.dy; ++i) {
        const std::uint8_t* row = to_do_.data() + i * size.dx;
        for (const std::uint8_t* flag = std::find(row, row + size.dx, 1); flag < row + size.dx;) {
            const std::uint8_t* end = std::find(flag, row + size.dx, 0);
            rest.rows = {std::min(rest.rows.first, i), i + 1};
            rest.columns = {std::min(rest.columns.first, flag - row),
                            std::max(rest.columns.last, end - row)};
            while (next < passed + static_cast<double>(end - flag)) {
                const Offset site{i, flag - row + static_cast<std::int64_t>(next - passed)};
                rest.cost += rest.sample.emplace_back(site, direct_.cost(site)).second;
                next += stride;
            }
            passed += static_cast<double>(end - flag);
            flag = std::find(end, row + size.dx, 1);
        }
    }
    rest.cost *= rest.sites / static_cast<double>(rest.sample.size());
    return rest;
}

void TileConvolution::add(const Rectangle& sources, const Rectangle& targets, double factor) {
    const Offset size = targets.size;
    const auto width = static_cast<std::size_t>(size.dx);
    const auto flags_at = [&](std::int64_t i, std::int64_t j) {
        return to_do_.data() + i * size.dx + j;
    };
    const auto cost_of = [](const Rectangle& part) {
        return nanoseconds_a_point * static_cast<double>(part.size.dy * part.size.dx);
    };
    direct_.set_sources(sources);
    to_do_.resize(static_cast<std::size_t>(size.dy) * width);
    for (std::int64_t i = 0; i < size.dy; ++i)
        direct_.mark_reached(i, {flags_at(i, 0), width});

    Remainder rest = remainder(size);
    if (rest.cost > cost_of(sources) / 2) {
        serve(sources, targets, to_do_.data(), size.dx, {}, factor);
        rest = remainder(size);
    }
    for (int poor = 0; poor < most_poor_tilts && rest.sites > 0;) {
        const Offset corner{rest.rows.first, rest.columns.first};
        const Rectangle some{&targets.row(corner.dy)[static_cast<std::size_t>(corner.dx)],
                             targets.pitch,
                             {rest.rows.size(), rest.columns.size()}};
        const Rectangle theirs{
            &sources.row(corner.dy)[static_cast<std::size_t>(corner.dx)],
            sources.pitch,
            {some.size.dy + 2 * kernel_.reach.dy, some.size.dx + 2 * kernel_.reach.dx}};
        if (rest.cost < cost_of(theirs))
            break;
        const Offset aim =
            poor == 0
                ? central_site(rest.sample)
                : rest.sample[rest.sample.size() * static_cast<std::size_t>(poor) / most_poor_tilts]
                      .first;
        const Tilt tilt = best_tilt(theirs, kernel_rectangle(),
                                    {some.corner()[0] + static_cast<double>(aim.dy - corner.dy),
                                     some.corner()[1] + static_cast<double>(aim.dx - corner.dx)});
        serve(theirs, some, flags_at(corner.dy, corner.dx), size.dx, tilt, factor);
        const Remainder before = std::exchange(rest, remainder(size));
        poor += (1 - rest.sites / before.sites) * before.cost < cost_of(theirs) / 2 ? 1 : 0;
    }
    for (std::int64_t i = rest.rows.first; i < rest.rows.last; ++i)
        for (std::int64_t j = rest.columns.first; j < rest.columns.last; ++j)
            if (*flags_at(i, j) != 0)
                targets.row(i)[static_cast<std::size_t>(j)] += factor * direct_({i, j});
}

} // namespace trophic::lattice
