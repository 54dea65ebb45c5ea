#include "setup.hpp"

#include "trophic/analysis/stepping.hpp"
#include "trophic/input/raster.hpp"
#include "trophic/lattice/reaction_step.hpp"
#include "trophic/lattice/simulation.hpp"
#include "trophic/model/parser.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace trophic::analysis::spatial {
namespace {

using model::InputError;

/// The most rows, columns or generations. Every rank holds each axis's scale, here 160 MB.
constexpr std::uint64_t longest_scale = 20'000'000;

std::int64_t read_side(input::Input& input, const std::string& key) {
    const input::Setting& side = input["lattice." + key];
    if (side.count() < 1 || side.count() > longest_scale)
        throw InputError(side.source, fmt::format("a lattice has from 1 to {} {}, not {}",
                                                  longest_scale, key, side.count()));
    return static_cast<std::int64_t>(side.count());
}

lattice::Recipe read_recipe(input::Input& input) {
    using lattice::Boundary;
    lattice::Geometry geometry{read_side(input, "rows"), read_side(input, "columns")};
    if (const std::string& edges = input["lattice.boundary"].word; edges != "reflecting")
        geometry.boundary = edges == "periodic" ? Boundary::periodic : Boundary::absorbing;
    geometry.moore = input["lattice.neighbourhood"].word == "moore";
    // The stages come before the model is copied, since they may add fields to it.
    return {geometry,
            lattice::read_stages(input, input["lattice.stages"].source),
            {input.model(), input.grid().symbols()},
            input.model(),
            read_stepping(input),
            input["lattice.occupied_above"].number};
}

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
    : noise(Noise::read(input)), recipe(read_recipe(input)), names(recipe.model.variable_names()),
      outputs(input.grid().axes.empty() ? Outputs(input, {}, stored) : Outputs()),
      transient(input.count(input["run.transient"].source)),
      last_generation(transient + input.count(input["run.duration"].source)), grid_(input.grid()),
      seed_(input["run.seed"].count()), size_source_(input["lattice.columns"].source) {
    note_frozen_draws(input);
    if (noise) {
        recipe.noisy = noise->system;
        if (!outputs.formulas.empty())
            outputs.formulas = noise->system.outputs;
    }
    if (last_generation > longest_scale)
        throw InputError(input["run.duration"].source,
                         fmt::format("a lattice runs for at most {} generations, not {}",
                                     longest_scale, last_generation));
    if (!input.model().series.empty())
        for (const std::uint64_t point : {std::uint64_t{0}, input.grid().size() - 1})
            require_series_to_cover(
                input, 0,
                static_cast<double>(last_generation) *
                    lattice::Plan(recipe, input.grid().coordinates(point)).generation_time);
    read_snapshots(input);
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
            const double last = input.model().series.empty()
                                    ? HUGE_VAL
                                    : static_cast<double>(last_generation) * plan.generation_time;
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

void Setup::read_snapshots(input::Input& input) {
    snapshots = {0, last_generation};
    if (const input::Setting* every = input.find("lattice.snapshot_every")) {
        const std::uint64_t stride = input.count(every->source, 1);
        for (std::uint64_t generation = stride; generation < last_generation; generation += stride)
            snapshots.push_back(generation);
    }
    if (const input::Setting* chosen = input.find("lattice.snapshot_at")) {
        const auto call = model::split_call(chosen->source);
        const bool listed = call && model::lower_case(call->name.text) == "list";
        // One beyond the last generation waits for the run to be extended.
        for (const model::Source& item : listed ? call->arguments : split_list(chosen->source))
            snapshots.push_back(chosen_snapshots.emplace_back(
                std::min<std::uint64_t>(input.count(item), last_generation)));
    }
    std::ranges::sort(snapshots);
    snapshots.erase(std::unique(snapshots.begin(), snapshots.end()), snapshots.end());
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
        while (generations < last_generation && clock.seconds() < time_limit)
            simulation.advance(++generations);
    } catch (const lattice::Breakdown&) {
        // The corner has edges that the lattice lacks, so the lattice itself may not break down.
        // The time of the generations so far still gives the forecast.
    }
    return clock.seconds() / static_cast<double>(std::max<std::uint64_t>(generations, 1)) *
           static_cast<double>(last_generation) * recipe.geometry.sites() / corner.geometry.sites();
}

} // namespace trophic::analysis::spatial
