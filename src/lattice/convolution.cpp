#include "convolution.hpp"

#include "landing.hpp"

#include <cmath>

namespace trophic::lattice {
namespace {

/// The relative rounding of a kernel's formula: exp(-x) is off by x epsilons, and x is below 745.
constexpr double formula_rounding = 1e-12;
/// Weights below this are too near the subnormal numbers to have a relative error.
constexpr double underflow = 1e-300;

/// blend = keep * blend + above * (the row dy up) + below * (the row dy down); then it is
/// convolved.
struct Layer {
    /// Weights for consecutive dx, falling from `first_dx`, so that their sources rise.
    struct Run {
        std::int64_t first_dx;
        std::vector<double> weights;
    };
    enum Factor : std::size_t { keep, above, below };

    std::int64_t dy;
    std::array<double, 3> factors;
    std::vector<Run> runs;

    /// Adds the weights of row `row` of the kernel at `offsets`, without the zeros at either end.
    void add_run(const DispersalKernel& kernel, std::int64_t row, Range offsets) {
        while (offsets.size() > 0 && kernel(row, offsets.first) == 0)
            ++offsets.first;
        while (offsets.size() > 0 && kernel(row, offsets.last - 1) == 0)
            --offsets.last;
        if (offsets.size() == 0)
            return;
        Run& run = runs.emplace_back(Run{offsets.last - 1});
        for (std::int64_t dx = run.first_dx; dx >= offsets.first; --dx)
            run.weights.push_back(kernel(row, dx));
    }
};

/// The largest dx within the kernel's disc in row dy, or -1.
std::int64_t half_width(const DispersalKernel& kernel, std::int64_t dy) {
    std::int64_t dx = dy > kernel.reach.dy ? -1 : kernel.reach.dx;
    while (dx >= 0 && kernel_arguments({dy, dx})[0] > kernel.radius)
        --dx;
    return dx;
}

/// Whether the kernel is a product within its disc, but for the rounding of its formula, and in
/// such a way that the product still sums to the same.
bool is_separable(const DispersalKernel& kernel) {
    if (kernel(0, 0) == 0)
        return false;
    double surplus = 0;
    for (std::int64_t dy = -kernel.reach.dy; dy <= kernel.reach.dy; ++dy) {
        const std::int64_t width = half_width(kernel, std::abs(dy));
        for (std::int64_t dx = -kernel.reach.dx; dx <= kernel.reach.dx; ++dx) {
            const double product =
                std::abs(dx) <= width ? kernel(dy, 0) / kernel(0, 0) * kernel(0, dx) : 0;
            if (!(std::abs(product - kernel(dy, dx)) <=
                  formula_rounding * kernel(dy, dx) + underflow))
                return false;
            surplus += product - kernel(dy, dx);
        }
    }
    return std::abs(surplus) < 4 * std::numeric_limits<double>::epsilon();
}

std::vector<Layer> separable_layers(const DispersalKernel& kernel) {
    std::vector<Layer> layers;
    for (std::int64_t dy = 0; dy <= kernel.reach.dy; ++dy) {
        const double below = dy == 0 ? 0 : kernel(-dy, 0) / kernel(0, 0);
        Layer& layer = layers.emplace_back(
            Layer{dy, {dy == 0 ? 0.0 : 1.0, kernel(dy, 0) / kernel(0, 0), below}});
        const Range rim{half_width(kernel, dy + 1) + 1, half_width(kernel, dy) + 1};
        layer.add_run(kernel, 0, rim);
        layer.add_run(kernel, 0, {1 - rim.last, std::min<std::int64_t>(1 - rim.first, 0)});
    }
    return layers;
}

std::vector<Layer> general_layers(const DispersalKernel& kernel) {
    const Range offsets{-kernel.reach.dx, kernel.reach.dx + 1};
    const auto weights = [&](std::int64_t dy) {
        return std::span(&kernel.weights[kernel.index(dy, offsets.first)],
                         static_cast<std::size_t>(offsets.size()));
    };
    std::vector<Layer> layers;
    for (std::int64_t dy = 0; dy <= kernel.reach.dy; ++dy) {
        const bool mirrors = std::ranges::equal(weights(dy), weights(-dy));
        layers.push_back({dy, {0, 1, mirrors && dy > 0 ? 1.0 : 0.0}});
        layers.back().add_run(kernel, dy, offsets);
        if (!mirrors) {
            layers.push_back({dy, {0, 0, 1}});
            layers.back().add_run(kernel, -dy, offsets);
        }
    }
    return layers;
}

/// Arrays: the blend, the row above, the row below, the factors. Counts: the columns.
codegen::Routine compile_blend() {
    const std::size_t lanes = codegen::vector_width();
    const auto body = [&](const codegen::Arguments& given) {
        std::vector<codegen::Lanes> factors;
        for (const std::size_t i : {Layer::keep, Layer::above, Layer::below})
            factors.push_back((given.arrays[3] + i).broadcast());
        const auto sites = [&](codegen::Index column) {
            const auto term = [&](std::size_t i) {
                return factors[i] * (given.arrays[i] + column).load();
            };
            (given.arrays[0] + column).store(0, term(0) + term(1) + term(2));
        };
        codegen::for_range(0, given.counts[0], sites, lanes);
        return codegen::Index(0);
    };
    return {{lanes, 4, 1}, body};
}

/// Enough sums at once to hide the latency of a multiply-add.
constexpr std::size_t convolved_vectors = 8;

/// Arrays: the sums, the sources, the weights. Counts: the columns, the weights.
codegen::Routine compile_convolve() {
    const std::size_t lanes = convolved_vectors * codegen::vector_width();
    const auto body = [&](const codegen::Arguments& given) {
        const codegen::Memory sum = codegen::scratch(1);
        const auto sites = [&](codegen::Index column) {
            sum.store(0, (given.arrays[0] + column).load());
            codegen::for_range(0, given.counts[1], [&](codegen::Index k) {
                sum.store(0, sum.load() + (given.arrays[2] + k).broadcast() *
                                              (given.arrays[1] + column + k).load());
            });
            (given.arrays[0] + column).store(0, sum.load());
        };
        codegen::for_range(0, given.counts[0], sites, lanes);
        return codegen::Index(0);
    };
    return {{lanes, 3, 2}, body};
}

class Convolution {
public:
    Convolution(const DispersalKernel& kernel, const Geometry& geometry, KernelCache& kernel_cache)
        : geometry_(geometry), reach_(kernel.reach),
          layers_(is_separable(kernel) ? separable_layers(kernel) : general_layers(kernel)),
          blend_(kernel_cache.code("blend", {}, compile_blend)),
          convolve_(kernel_cache.code("convolve", {}, compile_convolve)) {}

    bool operator()(const RowSegment& segment) {
        const Landing landing(geometry_, reach_, segment);
        const std::size_t room =
            static_cast<std::size_t>(landing.columns().size() + 2 * reach_.dx) +
            convolved_vectors * codegen::vector_width();
        landed_.assign(room, 0);
        for (const std::int64_t image : landing.rows()) {
            blended_.assign(room, 0);
            for (Layer& layer : layers_)
                apply(layer, image, landing, segment);
        }
        landing.fold(landed_.data(), segment.arrays[static_cast<std::size_t>(2 * reach_.dy + 1)]);
        // The weights sum to no more than 1, so only an overflow in a blend can show here.
        return std::ranges::any_of(landed_, [](double x) { return !std::isfinite(x); });
    }

private:
    void apply(Layer& layer, std::int64_t image, const Landing& landing,
               const RowSegment& segment) {
        const Range sources = landing.sources();
        // Column c of the blend, which is zero where there are no sources.
        const auto blend_at = [&](std::int64_t c) {
            return blended_.data() + (c - landing.columns().first + reach_.dx);
        };
        std::array<double, 3> factors = layer.factors;
        const auto source = [&](std::int64_t row, Layer::Factor factor) {
            if (!landing.has_row(row)) {
                factors.at(factor) = 0;
                row = segment.row;
            }
            return segment.arrays[static_cast<std::size_t>(row - segment.row + reach_.dy)] +
                   (sources.first - segment.columns.first);
        };
        const std::array arrays{blend_at(sources.first), source(image - layer.dy, Layer::above),
                                source(image + layer.dy, Layer::below), factors.data()};
        if (factors == std::array<double, 3>{})
            return;
        blend_(arrays, std::array{sources.size()});
        std::fill_n(blend_at(sources.last), codegen::vector_width(), 0);
        for (Layer::Run& run : layer.runs)
            convolve_(std::array{landed_.data(), blend_at(landing.columns().first - run.first_dx),
                                 run.weights.data()},
                      std::array{landing.columns().size(), std::ssize(run.weights)});
    }

    Geometry geometry_;
    Offset reach_;
    std::vector<Layer> layers_;
    codegen::Routine blend_;
    codegen::Routine convolve_;
    std::vector<double> blended_;
    std::vector<double> landed_;
};

} // namespace

double products_for_site(const DispersalKernel& kernel) {
    // A blend goes through memory, and so costs as much as this many products.
    constexpr double blend = 8;
    double products = 0;
    for (const Layer& layer :
         is_separable(kernel) ? separable_layers(kernel) : general_layers(kernel)) {
        products += blend;
        for (const Layer::Run& run : layer.runs)
            products += static_cast<double>(run.weights.size());
    }
    return products;
}

Pass convolution_pass(FieldId density, const std::shared_ptr<const DispersalKernel>& kernel,
                      const Geometry& geometry) {
    const auto prepare = [kernel, geometry](const Pass&, KernelCache& kernel_cache) {
        return Pass::Runner(Convolution(*kernel, geometry, kernel_cache));
    };
    return {.reads = {{density, kernel->reach}}, .prepare = prepare};
}

} // namespace trophic::lattice
