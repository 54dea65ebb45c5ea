#include "setup.hpp"

#include "trophic/analysis/space.hpp"
#include "trophic/analysis/stepping.hpp"
#include "trophic/input/raster.hpp"
#include "trophic/lattice/reaction_step.hpp"
#include "trophic/lattice/simulation.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace trophic::analysis::spatial {
namespace {

using model::InputError;

constexpr const char* step_dataset = "input/step";

void note_frozen_draws(input::Input& input) {
    for (const model::Definition& equation : input.model().equations)
        for (const model::Expr node : model::nodes_of({&equation.formula, 1})) {
            if (node.op() != model::Op::symbol || !node.uses(model::Role::field))
                continue;
            const model::Source& call = input.model().fields[node.symbol().index].source;
            if (call.text == "normal" || call.text == "uniform")
                input.note(
                    call,
                    fmt::format(
                        "{}() is drawn only once for each site, and then stays; for noise that "
                        "is new at every step, use {}",
                        call.text,
                        !input.model().time().discrete() ? "[noise], or rnorm in an event"
                        : call.text == "normal"          ? "rnorm(0, 1)"
                                                         : "runif(0, 1)"));
        }
}

} // namespace

Setup::Setup(input::Input& input, const store::Reader* stored)
    : noise(Noise::read(input)), recipe(read_recipe(input, read_geometry(input))),
      names(recipe.model.variable_names()),
      outputs(input.grid().axes.empty() ? Outputs(input, {}, stored) : Outputs()),
      timetable(input, recipe.transport.has_value()), grid_(input.grid()),
      seed_(input["run.seed"].count()), size_source_(input["lattice.columns"].source) {
    note_frozen_draws(input);
    if (recipe.transport) {
        recipe.transport->times = timetable.times;
        if (noise)
            throw InputError(
                noise->system.noise_sources[0],
                "[diffusion] and [advection] cannot take noise, whose effect would depend on the "
                "spacing; write stages such as diffuse(u, 0.2), react(0.1)");
    } else if (noise) {
        recipe.noisy = noise->system;
        if (!outputs.formulas.empty())
            outputs.formulas = noise->system.outputs;
    }
    std::set<std::string> cautioned;
    for (const std::uint64_t point : std::set{std::uint64_t{0}, grid_.size() - 1}) {
        const lattice::Plan plan(recipe, grid_.coordinates(point));
        require_series_to_cover(input, 0, plan.time_of(timetable.last_generation));
        for (const auto& [source, text] : plan.cautions)
            if (cautioned.insert(source.place() + source.text).second)
                input.note(source, text);
    }
    read_rasters(stored);
    if (is_noisy_flow())
        choose_step(input, stored);
}

void Setup::choose_step(const input::Input& input, const store::Reader* stored) {
    using stochastic::Halving;
    step_ = noise->step ? Halving::given(*noise->step) : Halving{HUGE_VAL, Halving::State::agreed};
    if (stored != nullptr) {
        const std::vector<double> held = stored->constants(step_dataset);
        step_ = {held.at(0), static_cast<Halving::State>(held.at(1))};
    } else if (!noise->step) {
        // The corners of the grid, or as many rows of a design.
        constexpr std::size_t most_axes = 4;
        const std::size_t axes = std::min(grid_.axes.size(), most_axes);
        for (std::uint64_t corner = 0, corners = std::uint64_t{1} << axes; corner < corners;
             ++corner) {
            std::uint64_t point = grid_.design ? corner * (grid_.size() - 1) / (corners - 1) : 0;
            for (std::size_t j = 0; j < axes && !grid_.design; ++j)
                point += (corner >> j & 1U) * (grid_.axes[j].values.size() - 1) * grid_.stride(j);
            const lattice::Plan plan(recipe, grid_.coordinates(point));
            if (!plan.longest_noisy_reaction)
                continue;
            // Unless a series ends, the length of the run has no say, so that it can be extended.
            const double last =
                input.model().series.empty() ? HUGE_VAL : plan.time_of(timetable.last_generation);
            const Halving own = find_reaction_step(plan, landscape(point), last, noise->tolerance);
            step_ = {std::min(step_.step, own.step), std::max(step_.state, own.state)};
        }
    }
    recipe.stepping.step = step_.step;
}

std::vector<store::Dataset> Setup::constants() const {
    std::vector<store::Dataset> all = rasters_;
    if (is_noisy_flow())
        all.push_back({.name = step_dataset,
                       .shape = {2},
                       .values = {{step_.step, static_cast<double>(step_.state)}}});
    return all;
}

void Setup::report_step(Json& summary) const {
    StepReport steps;
    if (is_noisy_flow())
        steps.add(noise->step_values(0, step_));
    steps.write({}, summary);
}

void Setup::read_rasters(const store::Reader* stored) {
    const auto rows = static_cast<std::uint64_t>(recipe.geometry.rows);
    const auto columns = static_cast<std::uint64_t>(recipe.geometry.columns);
    for (const model::SpatialField& field : recipe.model.fields) {
        if (field.kind != model::SpatialField::Kind::raster)
            continue;
        store::Dataset raster{
            fmt::format("input/raster_{}", rasters_.size()), store::Type::float64, {rows, columns}};
        raster.attributes["source"] = field.source.text;
        if (cluster::launcher_rank() == 0 || (is_noisy_flow() && !noise->step && stored == nullptr))
            raster.values = stored != nullptr ? stored->constants(raster.name)
                                              : input::read_raster(field.source, rows, columns);
        rasters_.push_back(std::move(raster));
    }
}

lattice::Landscape Setup::landscape(std::uint64_t point, const store::Reader* file) const {
    const auto read = [this, file](std::size_t n, std::int64_t row, lattice::Range columns) {
        const store::Dataset& raster = rasters_[n];
        const std::int64_t first = row * recipe.geometry.columns + columns.first;
        if (file != nullptr)
            return file->read(raster.name,
                              store::select_run(raster.shape, static_cast<std::uint64_t>(first),
                                                static_cast<std::uint64_t>(columns.size())));
        const auto values = raster.values.value().begin() + first;
        return std::vector<double>(values, values + columns.size());
    };
    std::uint64_t seed = seed_;
    for (std::size_t j = 0; j < grid_.axes.size(); ++j)
        if (!grid_.axes[j].symbol)
            seed = static_cast<std::uint64_t>(grid_.coordinates(point)[j]);
    return {recipe.model.fields,
            seed,
            read,
            {noise_key(point), 0, model::NoiseStream::Purpose::initial},
            recipe.geometry.columns};
}

void Setup::require_memory(double needed, double available) const {
    if (needed > available)
        throw InputError(size_source_,
                         fmt::format("a lattice of {} x {} sites does not fit in memory: a rank "
                                     "needs {:.3g} GB and can have {:.3g} GB",
                                     recipe.geometry.rows, recipe.geometry.columns, needed / 1e9,
                                     available / 1e9));
}

void Setup::check_briefly(const lattice::Plan& plan, std::uint64_t point) const {
    // About a second's work.
    constexpr std::int64_t most_sites = 20'000'000;
    plan.check(landscape(point),
               {0, std::min(recipe.geometry.rows, most_sites / recipe.geometry.columns)});
}

double Setup::forecast(std::span<const double> coordinates) const {
    constexpr double time_limit = 0.2;
    constexpr std::int64_t most_sites = 1 << 18;
    lattice::Recipe corner = recipe;
    corner.geometry.rows = std::min<std::int64_t>(recipe.geometry.rows, 256);
    corner.geometry.columns = std::min(recipe.geometry.columns, most_sites / corner.geometry.rows);
    const lattice::Plan plan(corner, coordinates);
    lattice::KernelCache kernel_cache;
    lattice::Simulation simulation(plan, landscape(0), recipe.occupied_above, nullptr,
                                   kernel_cache);
    simulation.start();
    const cluster::Stopwatch clock;
    std::uint64_t generations = 0;
    try {
        while (generations < timetable.last_generation && clock.seconds() < time_limit)
            simulation.advance(++generations);
    } catch (const lattice::Breakdown&) {
        // The corner has edges that the lattice lacks, so the lattice itself may not break down.
        // The time of the generations so far still gives the forecast.
    }
    return clock.seconds() / static_cast<double>(std::max<std::uint64_t>(generations, 1)) *
           static_cast<double>(timetable.last_generation) * recipe.geometry.sites() /
           corner.geometry.sites();
}

} // namespace trophic::analysis::spatial
