#include "wide_dispersal.hpp"

#include "convolution.hpp"
#include "landing.hpp"

#include <bit>
#include <cmath>

namespace trophic::lattice {
namespace {

bool is_symmetric(const DispersalKernel& kernel, Offset signs) {
    for (std::int64_t dy = -kernel.reach.dy; dy <= kernel.reach.dy; ++dy)
        for (std::int64_t dx = -kernel.reach.dx; dx <= kernel.reach.dx; ++dx)
            if (std::abs(kernel(dy, dx) - kernel(signs.dy * dy, signs.dx * dx)) >
                1e-15 * kernel(dy, dx))
                return false;
    return true;
}

/// Some of a range's mirror images, or the range itself.
struct Image {
    Range range;
    bool reversed;
};

/// The range itself, and the parts of its images that lie within `reach` of the lattice.
std::vector<Image> images_of(Range own, std::int64_t side, std::int64_t reach) {
    std::vector<Image> images{{own, false}};
    for (const std::int64_t mirror : {std::int64_t{0}, 2 * side})
        if (const Range image =
                Range{mirror - own.last, mirror - own.first}.within({-reach, side + reach});
            image.size() > 0)
            images.push_back({image, true});
    return images;
}

} // namespace

bool is_wide(const DispersalKernel& kernel) {
    // Transforms cost as much as some 700 products a site, and up to three times that in a tail.
    constexpr double most_products = 1500;
    return products_for_site(kernel) > most_products;
}

Offset tile_for(Offset reach, const Geometry& geometry) {
    // A power of two of them, which as many ranks share evenly. Their rims are transformed too, so
    // they are some reaches long, unless that would leave just one.
    const auto length = [](std::int64_t side, std::int64_t radius) {
        constexpr std::int64_t shortest = 192;
        std::int64_t count = 1;
        while (side / (2 * count) >= std::max(shortest, count == 1 ? 3 * radius / 2 : 3 * radius))
            count *= 2;
        return cluster::divide_up(side, count);
    };
    constexpr std::int64_t block = cluster::Domain::block;
    return {length(geometry.rows, reach.dy),
            cluster::divide_up(length(geometry.columns, reach.dx), block) * block};
}

double bytes_for_tiles(Offset tile, Offset reach) {
    // The sources, three transforms, and two copies of the kernel.
    return sizeof(double) *
           (4.4 * static_cast<double>((tile.dy + 2 * reach.dy) * (tile.dx + 2 * reach.dx)) +
            2.0 * static_cast<double>((2 * reach.dy + 1) * (2 * reach.dx + 1)));
}

WideDispersal::WideDispersal(const DispersalKernel& kernel, const Geometry& geometry, Offset tile,
                             const cluster::Patch& patch, const double* habitat,
                             KernelCache& kernel_cache)
    : geometry_(geometry), tile_(tile), reach_(kernel.reach), patch_(patch),
      habitat_(habitat), mirrors_{geometry.boundary == Boundary::reflecting &&
                                      is_symmetric(kernel, {-1, 1}),
                                  geometry.boundary == Boundary::reflecting &&
                                      is_symmetric(kernel, {1, -1})},
      convolution_(kernel, kernel_cache),
      landed_(static_cast<std::size_t>(patch.rows.size() * patch.columns.size())) {
    if (habitat != nullptr)
        find_returning_shares(kernel, kernel_cache);
}

void WideDispersal::for_each_tile(const std::function<void(Range, Range)>& visit) const {
    // Tiles of one width follow each other, and so keep the kernel's transform.
    for (std::int64_t column = patch_.columns.first; column < patch_.columns.last;
         column += tile_.dx)
        for (std::int64_t row = patch_.rows.first; row < patch_.rows.last; row += tile_.dy)
            visit(patch_.rows.within({row, row + tile_.dy}),
                  patch_.columns.within({column, column + tile_.dx}));
}

Rectangle WideDispersal::part_of(std::vector<double>& share, Range rows, Range columns) const {
    const std::int64_t pitch = patch_.columns.size();
    return {share.data() + (rows.first - patch_.rows.first) * pitch +
                (columns.first - patch_.columns.first),
            pitch,
            {rows.size(), columns.size()}};
}

Rectangle WideDispersal::gather(const double* array, Range rows, Range columns, Mirrors mirrors) {
    rows = rows.widened(reach_.dy);
    columns = columns.widened(reach_.dx);
    sources_.resize(
        static_cast<std::size_t>(rows.size() * columns.size() + cluster::Patch::padding));
    std::fill_n(sources_.rbegin(), cluster::Patch::padding, 0);
    const Rectangle sources{sources_.data(), columns.size(), {rows.size(), columns.size()}};
    const Range inland = geometry_.clip_columns(columns);
    for (std::int64_t row = rows.first; row < rows.last; ++row) {
        const std::span<double> copy = sources.row(row - rows.first);
        if (!mirrors[0] && geometry_.clip_rows({row, row + 1}).size() == 0) {
            std::ranges::fill(copy, 0);
            continue;
        }
        const std::int64_t home = mirrors[0] ? mirrored(row, geometry_.rows) : row;
        std::copy_n(array + patch_.index(home, inland.first), inland.size(),
                    copy.begin() + (inland.first - columns.first));
        for (const Range beyond :
             {Range{columns.first, inland.first}, Range{inland.last, columns.last}})
            for (std::int64_t column = beyond.first; column < beyond.last; ++column)
                copy.begin()[column - columns.first] =
                    mirrors[1] ? array[patch_.index(home, mirrored(column, geometry_.columns))] : 0;
    }
    return sources;
}

/// A variable that is no density may have either sign, and each is then taken on its own.
void WideDispersal::convolve(const Rectangle& sources, const Rectangle& targets) {
    // One more in the exponent reaches the sign's bit only from an infinity or a NaN.
    std::uint64_t signs = 0;
    for (const double x : sources_)
        signs |= std::bit_cast<std::uint64_t>(x) |
                 (std::bit_cast<std::uint64_t>(x) + (std::uint64_t{1} << 52U));
    if (signs >> 63U == 0)
        return convolution_.add(sources, targets, 1);
    const std::vector<double> whole = sources_;
    for (const double sign : {1, -1}) {
        // What is not finite has been reported by the stage that made it.
        std::ranges::transform(whole, sources_.begin(), [sign](double x) {
            return std::isfinite(x) ? std::max(sign * x, 0.0) : 0;
        });
        convolution_.add(sources, targets, sign);
    }
}

/// What lands beyond a reflecting edge is folded back.
void WideDispersal::add_images(const double* variable, Range rows, Range columns) {
    const bool reflects = geometry_.boundary == Boundary::reflecting;
    for (const Image& down :
         images_of(rows, geometry_.rows, reflects && !mirrors_[0] ? reach_.dy : 0)) {
        for (const Image& across :
             images_of(columns, geometry_.columns, reflects && !mirrors_[1] ? reach_.dx : 0)) {
            const Rectangle sources = gather(variable, down.range, across.range, mirrors_);
            const Rectangle home = part_of(landed_, rows, columns);
            if (!down.reversed && !across.reversed) {
                convolve(sources, home);
                continue;
            }
            std::vector<double> image(
                static_cast<std::size_t>(down.range.size() * across.range.size()));
            convolve(sources,
                     {image.data(), across.range.size(), {down.range.size(), across.range.size()}});
            auto landed = image.begin();
            for (std::int64_t i = down.range.first; i < down.range.last; ++i)
                for (std::int64_t j = across.range.first; j < across.range.last; ++j)
                    home.row(mirrored(i, geometry_.rows) - rows.first)
                        .begin()[mirrored(j, geometry_.columns) - columns.first] += *landed++;
        }
    }
}

/// The transpose of dispersal, applied to the missing sites: their mirror images under the reversed
/// kernel.
void WideDispersal::find_returning_shares(const DispersalKernel& kernel,
                                          KernelCache& kernel_cache) {
    DispersalKernel reversed = kernel;
    std::ranges::reverse(reversed.weights);
    TileConvolution transpose(std::move(reversed), kernel_cache);
    std::vector<double> missing(static_cast<std::size_t>(patch_.size()));
    std::transform(habitat_, habitat_ + patch_.size(), missing.begin(),
                   [](double open) { return 1 - open; });
    returning_.resize(landed_.size());
    const bool reflects = geometry_.boundary == Boundary::reflecting;
    for_each_tile([&](Range rows, Range columns) {
        transpose.add(gather(missing.data(), rows, columns, {reflects, reflects}),
                      part_of(returning_, rows, columns), 1);
    });
}

void WideDispersal::operator()(double* variable) {
    std::ranges::fill(landed_, 0);
    for_each_tile([&](Range rows, Range columns) { add_images(variable, rows, columns); });
    const auto width = static_cast<std::size_t>(patch_.columns.size());
    for (std::size_t first = 0; first < landed_.size(); first += width) {
        const std::int64_t start = patch_.index(
            patch_.rows.first + static_cast<std::int64_t>(first / width), patch_.columns.first);
        double* row = variable + start;
        for (std::size_t j = 0; j < width && habitat_ != nullptr; ++j)
            landed_[first + j] =
                (habitat_ + start)[j] * (landed_[first + j] + row[j] * returning_[first + j]);
        std::copy_n(&landed_[first], width, row);
    }
}

} // namespace trophic::lattice
