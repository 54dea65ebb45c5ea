#include "setup.hpp"

#include "trophic/analysis/stepping.hpp"
#include "trophic/input/raster.hpp"
#include "trophic/lattice/simulation.hpp"
#include "trophic/model/parser.hpp"

#include <fmt/format.h>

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

} // namespace

Setup::Setup(input::Input& input, const store::Reader* stored)
    : recipe(read_recipe(input)), names(recipe.model.variable_names()),
      outputs(input.grid().axes.empty() ? Outputs(input, {}, stored) : Outputs()),
      transient(input.count(input["run.transient"].source)),
      last_generation(transient + input.count(input["run.duration"].source)),
      seed(input["run.seed"].count()), size_source_(input["lattice.columns"].source) {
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
        if (cluster::launcher_rank() == 0)
            raster.values = stored != nullptr ? stored->constants(raster.name)
                                              : input::read_raster(field.source, rows, columns);
        rasters_.push_back(std::move(raster));
    }
}

lattice::Landscape Setup::landscape(std::uint64_t noise_seed, const store::Reader* file) const {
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
    return {recipe.model.fields, noise_seed, read};
}

void Setup::require_memory(double needed, double available) const {
    if (needed > available)
        throw InputError(size_source_,
                         fmt::format("a lattice of {} x {} sites does not fit in memory: a rank "
                                     "needs {:.3g} GB and can have {:.3g} GB",
                                     recipe.geometry.rows, recipe.geometry.columns, needed / 1e9,
                                     available / 1e9));
}

void Setup::check_briefly(const lattice::Plan& plan, std::uint64_t noise_seed) const {
    // About a second's work.
    constexpr std::int64_t most_sites = 20'000'000;
    plan.check(landscape(noise_seed),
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
    lattice::Simulation simulation(plan, landscape(seed), recipe.occupied_above, nullptr,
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
