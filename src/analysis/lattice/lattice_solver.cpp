#include "lattice_solver.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>

namespace trophic::analysis::spatial {

Member::Member(const Setup& setup, const input::Grid& grid, std::uint64_t point)
    : coordinates(grid.coordinates(point)),
      plan(setup.recipe, coordinates, setup.noise_key(point)) {}

void LatticeSolver::work(survey::JobQueue& queue) {
    if (!busy()) {
        if (const auto point = queue.next_job())
            begin(*point);
    } else if (generation_ == setup_.last_generation || !advance()) {
        std::ranges::copy(totals_, queue.record(point_).begin());
        simulation_.reset();
    }
}

void LatticeSolver::begin(std::uint64_t point) {
    point_ = point;
    generation_ = 0;
    const Member& member = member_.emplace(setup_, grid_, point);
    const lattice::Landscape landscape = setup_.landscape(point, &file_);
    member.plan.check(landscape, {0, member.plan.geometry.rows});
    simulation_.emplace(member.plan, landscape, setup_.recipe.occupied_above, nullptr,
                        kernel_cache_);
    simulation_->start();
    totals_.assign(setup_.names.size() * (setup_.last_generation + 1), NAN);
    record_totals(simulation_->count());
}

void LatticeSolver::record_totals(std::span<const lattice::Count> counts) {
    for (std::size_t i = 0; i < counts.size(); ++i)
        totals_[i * (setup_.last_generation + 1) + generation_] = counts[i].total;
}

bool LatticeSolver::advance() {
    try {
        record_totals(simulation_->advance(++generation_));
        return true;
    } catch (const lattice::Breakdown& breakdown) {
        std::vector<std::string> place;
        for (std::size_t j = 0; j < grid_.axes.size(); ++j)
            place.push_back(fmt::format("{} = {}", grid_.axes[j].name, member_->coordinates[j]));
        fmt::print(stderr, "trophic: the lattice at {} broke down: {}\n", fmt::join(place, ", "),
                   breakdown.what());
        return false;
    }
}

} // namespace trophic::analysis::spatial
