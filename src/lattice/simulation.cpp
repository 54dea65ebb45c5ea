#include "trophic/lattice/simulation.hpp"

#include "continuum_stepper.hpp"
#include "wide_dispersal.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>

namespace trophic::lattice {

struct Simulation::Compiled {
    Compiled(const Plan& plan, const cluster::Patch& patch) : storage(plan, patch) {}
    Storage storage;
    std::vector<Pipeline> pipelines;
    std::map<const DispersalKernel*, WideDispersal> wide_dispersals;
    std::optional<ContinuumStepper> stepper;
};

namespace {

void fill_from(const Landscape& landscape, std::span<const model::Expr> formulas,
               const cluster::Patch& patch, const AlignedArrays& arrays) {
    if (formulas.empty())
        return;
    landscape.survey(formulas, patch.rows, patch.columns, [&](auto row, auto column, auto values) {
        const std::int64_t index = patch.index(row, column);
        for (std::size_t i = 0; i < values.size(); ++i)
            arrays[i][index] = values[i];
    });
}

/// Collective. Throws the first of all ranks' violations, if there is one.
void agree_on(const std::optional<BoundsViolation>& violation,
              const std::function<std::string(const BoundsViolation&)>& place,
              const cluster::Domain& domain) {
    constexpr std::int64_t none = std::numeric_limits<std::int64_t>::min();
    const BoundsViolation own = violation.value_or(BoundsViolation{});
    bool first = violation.has_value();
    for (const std::int64_t key : {static_cast<std::int64_t>(own.pass), own.row, own.column}) {
        std::int64_t least = first ? -key : none;
        domain.max({&least, 1});
        if (least == none)
            return;
        first = first && least == -key;
    }
    try {
        domain.together([&] {
            if (first)
                throw Breakdown(place(own) + ": " + own.complaint);
        });
    } catch (const cluster::SharedFailure& failure) {
        throw Breakdown(failure.what());
    }
}

} // namespace

Simulation::Simulation(const Plan& plan, const Landscape& landscape, double occupied_above,
                       const cluster::World* world, KernelCache& kernel_cache)
    : plan_(plan), landscape_(landscape), domain_(world, plan.shape()),
      statistics_(plan.initial.size(), plan.geometry, occupied_above, kernel_cache) {
    domain_.together([&] {
        compiled_ = std::make_unique<Compiled>(plan, patch());
        for (const FusedPass& fused : plan.fused_passes)
            compiled_->pipelines.emplace_back(fused, plan.geometry, compiled_->storage,
                                              kernel_cache);
        fill_from(landscape, plan.fixed_fields, patch(), compiled_->storage.fixed_fields);
    });
    for (std::size_t i = 0; i < plan.fixed_fields.size(); ++i)
        domain_.exchange(std::array{compiled_->storage.fixed_fields[i]});
    domain_.together([&] {
        const Storage& storage = compiled_->storage;
        if (plan.continuum)
            compiled_->stepper.emplace(plan, storage, domain_, kernel_cache);
        const cluster::Domain::Shape shape = plan.shape();
        for (const FusedPass& fused : plan.fused_passes)
            if (fused.wide)
                compiled_->wide_dispersals.try_emplace(
                    fused.wide->kernel.get(), *fused.wide->kernel, plan.geometry,
                    Offset{shape.tile_rows, shape.tile_columns}, storage.patch,
                    plan.habitat ? storage.fixed_fields[*plan.habitat] : nullptr, kernel_cache);
    });
}

Simulation::~Simulation() = default;

void Simulation::start() {
    fill_from(landscape_, plan_.initial, patch(), compiled_->storage.variables);
    if (compiled_->stepper)
        compiled_->stepper->fire_events(0);
}

double* Simulation::row_of(std::size_t variable, std::int64_t row) const {
    return compiled_->storage.variables[variable] + patch().index(row, patch().columns.first);
}

std::vector<double> Simulation::values(std::size_t variable) const {
    std::vector<double> all;
    all.reserve(static_cast<std::size_t>(patch().rows.size() * patch().columns.size()));
    for (std::int64_t row = patch().rows.first; row < patch().rows.last; ++row)
        all.insert(all.end(), row_of(variable, row),
                   row_of(variable, row) + patch().columns.size());
    return all;
}

void Simulation::assign(std::size_t variable, std::span<const double> values) {
    const std::int64_t width = patch().columns.size();
    for (std::int64_t i = 0; i < patch().rows.size(); ++i)
        std::copy_n(values.begin() + i * width, width, row_of(variable, patch().rows.first + i));
}

void Simulation::count_row(std::int64_t row) {
    for (std::size_t variable = 0; variable < plan_.initial.size(); ++variable)
        statistics_.count(variable, row, patch().columns, row_of(variable, row));
}

std::vector<Count> Simulation::count() {
    const codegen::FlushSubnormals flush;
    for (std::int64_t row = patch().rows.first; row < patch().rows.last; ++row)
        count_row(row);
    return statistics_.conclude(domain_);
}

std::vector<Count> Simulation::advance(std::uint64_t generation) {
    const codegen::FlushSubnormals flush;
    const double time = plan_.time_of(generation - 1);
    if (compiled_->stepper)
        agree_on(
            compiled_->stepper->advance(time, plan_.time_of(generation)),
            [](const BoundsViolation& fault) {
                return fault.row < 0 ? fault.stage
                                     : fmt::format("{}, row {}, column {}", fault.stage, fault.row,
                                                   fault.column);
            },
            domain_);
    if (plan_.fused_passes.empty())
        return count();
    std::optional<BoundsViolation> first_violation;
    std::size_t passes_before = 0;
    for (std::size_t fused = 0; fused < plan_.fused_passes.size(); ++fused) {
        if (const std::optional<FusedPass::Wide>& wide = plan_.fused_passes[fused].wide) {
            double* variable = compiled_->storage.variables[wide->variable];
            domain_.exchange({&variable, 1});
            compiled_->wide_dispersals.at(wide->kernel.get())(variable);
            continue;
        }
        Pipeline& pipeline = compiled_->pipelines[fused];
        domain_.exchange(pipeline.needs_halo());
        std::function<void(std::int64_t)> finished;
        if (fused + 1 == plan_.fused_passes.size())
            finished = [this](std::int64_t row) { count_row(row); };
        if (auto violation = pipeline.run(time, finished); violation && !first_violation) {
            violation->pass += passes_before;
            first_violation = std::move(violation);
        }
        passes_before += plan_.fused_passes[fused].passes.size();
    }
    agree_on(
        first_violation,
        [&](const BoundsViolation& fault) {
            return fmt::format("generation {}, row {}, column {}, stage {}", generation, fault.row,
                               fault.column, fault.stage);
        },
        domain_);
    return plan_.fused_passes.back().wide ? count() : statistics_.conclude(domain_);
}

double Simulation::change(std::size_t variable, std::span<const double> before) const {
    double difference = 0;
    double magnitude = 0;
    auto old = before.begin();
    for (std::int64_t row = patch().rows.first; row < patch().rows.last; ++row) {
        const double* first = row_of(variable, row);
        for (const double now : std::span(first, first + patch().columns.size())) {
            difference = std::max(difference, std::abs(now - *old));
            magnitude = std::max({magnitude, std::abs(now), std::abs(*old++)});
        }
    }
    // Doubles that are not negative are in the order of their bits.
    std::array largest{std::bit_cast<std::int64_t>(difference),
                       std::bit_cast<std::int64_t>(magnitude)};
    domain_.max(largest);
    return largest[1] == 0 ? 0
                           : std::bit_cast<double>(largest[0]) / std::bit_cast<double>(largest[1]);
}

} // namespace trophic::lattice
