#include "cycle_description.hpp"

#include "stroboscopic_map.hpp"
#include "trophic/solve/line_search.hpp"

#include <algorithm>
#include <numbers>

namespace trophic::bifurcation {
namespace {

/// The maxima of `values` times `sense`, which go round in a ring. Ripples are passed over.
Vector turning_points(const Vector& values, double sense) {
    const auto height = [&](double value) { return sense * value; };
    const auto [lowest, highest] = std::ranges::minmax_element(values, {}, height);
    const double ripple = 1e-7 * std::abs(*highest - *lowest) + 1e-9;
    const auto first = static_cast<std::size_t>(lowest - values.begin());
    Vector found;
    double extreme = *lowest;
    double heading = sense;
    for (std::size_t k = 1; k <= values.size(); ++k) {
        const double value = values[(first + k) % values.size()];
        const double gain = heading * (value - extreme);
        if (gain < -ripple && std::exchange(heading, -heading) == sense)
            found.push_back(extreme);
        extreme = gain > 0 || gain < -ripple ? value : extreme;
    }
    return found.empty() ? Vector{*highest} : found;
}

void clear_absent_groups(const ContinuationBounds& bounds, Solution& solution) {
    for (const model::VariableSet& group : bounds.field.system().groups) {
        if (std::ranges::any_of(group, [&](std::size_t i) {
                return solution.extent[i].magnitude() > 1e-12 * bounds.box[i].width();
            }))
            continue;
        for (const std::size_t i : group) {
            solution.state[i] = 0;
            solution.extent[i] = {0, 0};
            solution.peaks[i] = {0};
        }
    }
}

/// An angle that goes all the way round has the whole turn for its extent.
void wrap_cycle(const ContinuationBounds& bounds, const Vector& gain, Solution& solution) {
    constexpr double half_turn = std::numbers::pi;
    const Vector before = solution.state;
    bounds.wrap_angles(solution.state);
    for (const model::VariableSet& set : bounds.field.system().angles) {
        for (const std::size_t i : set) {
            const double shift = solution.state[i] - before[i];
            Range& extent = solution.extent[i] = {solution.extent[i].low + shift,
                                                  solution.extent[i].high + shift};
            for (double& peak : solution.peaks[i])
                peak += shift;
            if (std::abs(gain[i]) > half_turn) {
                extent = {-half_turn, half_turn};
                solution.peaks[i] = {half_turn};
            }
        }
    }
}

/// The range of each output over a cycle that is known at every phase, or only by its `outline`.
Box output_extent(const ContinuationBounds& bounds, const CycleCoordinates& coordinates,
                  const CycleView& cycle, const std::vector<Vector>& outline,
                  const Vector& parameters) {
    constexpr std::size_t samples_in_interval = 8;
    Box extent(bounds.field.system().outputs.size());
    if (extent.empty())
        return extent;
    model::Evaluator evaluator(bounds.field.system().outputs);
    const bool outlined = !outline[0].empty();
    const bool continuous = bounds.cycles_are_loops() && !outlined;
    const std::size_t count =
        outlined ? outline[0].size() : cycle.intervals() * (continuous ? samples_in_interval : 1);
    // A place counts samples, and may lie between them if the cycle is continuous.
    const auto outputs_at = [&](double place) {
        Vector y;
        if (continuous) {
            const double along =
                std::fmod(place + static_cast<double>(count), count) / samples_in_interval;
            const auto j = static_cast<std::size_t>(along);
            const double phase = std::lerp(cycle.phase_at_start(j), cycle.phase_at_start(j + 1),
                                           along - std::floor(along));
            coordinates.add_gain(y = cycle.at(phase), phase);
        }
        for (std::size_t a = 0; a < coordinates.size() && !continuous; ++a) {
            const auto j = static_cast<std::size_t>(place);
            y.push_back(outlined ? outline[a][j] : cycle.start(j)[a]);
        }
        return evaluator({.variables = coordinates.state(y), .parameters = parameters});
    };
    for (std::size_t k = 0; k < extent.size(); ++k) {
        Vector values;
        for (std::size_t j = 0; j < count; ++j)
            values.push_back(outputs_at(static_cast<double>(j))[k]);
        const auto [lowest, highest] = std::ranges::minmax_element(values);
        for (const auto& [sample, sense] : {std::pair{lowest, -1.0}, {highest, 1.0}}) {
            const auto place = static_cast<double>(sample - values.begin());
            const auto height = [&, sign = sense](double at) { return sign * outputs_at(at)[k]; };
            extent[k].include(*sample);
            if (continuous)
                extent[k].include(outputs_at(solve::peak_of(height, place - 1, place + 1))[k]);
        }
    }
    return extent;
}

} // namespace

Vector unwound(const CycleCoordinates& coordinates, const CycleView& cycle) {
    return cycle.changed([&](Vector& y, double phase) { coordinates.add_gain(y, phase); });
}

Solution describe_cycle(const ContinuationBounds& bounds, const CycleCoordinates& coordinates,
                        const CurvePoint& point) {
    const CycleView cycle(point.mesh, point.u, bounds.cycles_are_loops());
    const std::size_t n = bounds.box.size();
    const bool flow = bounds.field.is_flow();
    Solution solution{.parameters = coordinates.parameters(bounds.tidy(0, point.u.back())),
                      .state = coordinates.state(cycle.start(0)),
                      .extent = Box(n, {0, 0}),
                      .peaks = std::vector(n, Vector{0.0}),
                      .period = cycle.period(),
                      .spectrum = point.spectrum,
                      .trivial_multiplier = point.trivial_multiplier,
                      .stable = point.spectrum.stable()};

    Vector gain(coordinates.size());
    coordinates.add_gain(gain, 1);
    std::vector<Vector> outline(coordinates.size());
    if (StroboscopicMap* map = coordinates.stroboscopic_map()) {
        solution.forcing_cycles = cycle.intervals();
        solution.period *= model::evaluate(bounds.stroboscopic->forcing.period,
                                           {.parameters = solution.parameters});
        for (std::size_t j = 0; j < cycle.intervals(); ++j) {
            map->add_outline(cycle.start(j), coordinates.parameters(point.u.back()), outline);
            for (std::size_t a = 0; a < gain.size() && flow; ++a)
                gain[a] += outline[a].back() - cycle.start(j)[a];
        }
    }

    for (std::size_t a = 0; a < coordinates.size(); ++a) {
        const auto extrema = [&](double sense) {
            sense = coordinates.value_slope(a, 0) < 0 ? -sense : sense;
            Vector found = outline[a].empty()
                               ? cycle.extrema(a, sense)
                               : (flow ? turning_points(outline[a], sense) : outline[a]);
            for (double& y : found)
                y = coordinates.value(a, y);
            return found;
        };
        Vector& peaks = solution.peaks[coordinates.face().present[a]] = extrema(1);
        if (flow)
            std::ranges::sort(peaks, std::greater{});
        solution.extent[coordinates.face().present[a]] = {std::ranges::min(extrema(-1)),
                                                          std::ranges::max(peaks)};
    }
    solution.output_extent =
        output_extent(bounds, coordinates, cycle, outline, solution.parameters);
    clear_absent_groups(bounds, solution);
    wrap_cycle(bounds, coordinates.state(gain), solution);
    return solution;
}

} // namespace trophic::bifurcation
