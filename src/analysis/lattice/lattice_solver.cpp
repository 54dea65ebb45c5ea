#include "lattice_solver.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cmath>
#include <utility>

namespace trophic::analysis::spatial {

void LatticeSolver::work(survey::JobQueue& queue) {
    if (!busy()) {
        if (const auto point = queue.next_job())
            begin(*point);
        return;
    }
    const std::uint64_t last = setup_.timetable.last_generation;
    if (generation_ < last && advance() && generation_ < last)
        return;
    auto next = std::ranges::copy(totals_, queue.record(point_).begin()).out;
    for (std::size_t i = 0; i < setup_.names.size() && layout_.has_appearances(); ++i)
        next = std::ranges::copy(appearance_of(i).record(), next).out;
    simulation_.reset();
}

void LatticeSolver::begin(std::uint64_t point) {
    point_ = point;
    generation_ = 0;
    const lattice::Plan& plan =
        plan_.emplace(setup_.recipe, grid_.coordinates(point), setup_.noise_key(point));
    const lattice::Landscape landscape = setup_.landscape(point, &file_);
    plan.check(landscape, {0, plan.geometry.rows});
    simulation_.emplace(plan, landscape, setup_.recipe.occupied_above, nullptr, kernel_cache_);
    totals_.assign(setup_.names.size() * (setup_.timetable.last_generation + 1), NAN);
    extents_.assign(totals_.size(), {NAN, NAN, NAN, NAN});
    changes_.assign(setup_.names.size(), 0);
    if (restore())
        return;
    simulation_->start();
    record_counts(simulation_->count());
}

bool LatticeSolver::restore() {
    if (!layout_.under_way || layout_.under_way->read_markers(file_, slot(), 1)[0] == 0)
        return false;
    // A slot that a kill has torn costs only the work that it held.
    const store::RecordTable::Block held = layout_.under_way->read(file_, slot(), 1);
    if (held.states[0] != store::RecordTable::State::done ||
        held.values[0] != static_cast<double>(point_))
        return false;
    generation_ = static_cast<std::uint64_t>(held.values[1]);
    std::span<const double> rest = std::span(held.values).subspan(2);
    const auto take = [&](std::size_t count) {
        return std::exchange(rest, rest.subspan(count)).first(count);
    };
    for (std::size_t i = 0; i < setup_.names.size(); ++i)
        simulation_->assign(i, take(static_cast<std::size_t>(plan_->geometry.sites())));
    std::ranges::copy(take(totals_.size()), totals_.begin());
    for (lattice::Extent& extent : extents_)
        std::ranges::copy(take(extent.size()), extent.begin());
    return true;
}

void LatticeSolver::checkpoint(survey::Session& session) {
    if (!layout_.under_way)
        return;
    const bool has_work = busy() && generation_ > 0;
    // Where two lattices want one slot, the earlier has it.
    const double own = has_work ? static_cast<double>(point_) : HUGE_VAL;
    const std::vector<double> wanted = session.world.exchange(
        std::vector(static_cast<std::size_t>(session.world.size()), std::vector{own}));
    if (std::ranges::min(wanted) == HUGE_VAL)
        return;
    const bool writes =
        has_work && std::ranges::none_of(wanted, [&](double other) {
            return other < own &&
                   static_cast<std::uint64_t>(other) % layout_.under_way->points() == slot();
        });
    std::vector<double> record;
    if (writes) {
        record = {own, static_cast<double>(generation_)};
        for (std::size_t i = 0; i < setup_.names.size(); ++i)
            std::ranges::copy(simulation_->values(i), std::back_inserter(record));
        record.insert(record.end(), totals_.begin(), totals_.end());
        for (const lattice::Extent& extent : extents_)
            record.insert(record.end(), extent.begin(), extent.end());
    }
    layout_.under_way->write(session.file, std::vector<std::uint64_t>(writes ? 1 : 0, slot()),
                             record);
}

void LatticeSolver::record_counts(std::vector<lattice::Count> counts) {
    for (std::size_t i = 0; i < counts.size(); ++i) {
        const std::size_t place = i * (setup_.timetable.last_generation + 1) + generation_;
        totals_[place] = counts[i].total;
        extents_[place] = counts[i].extent;
    }
    last_counts_ = std::move(counts);
}

bool LatticeSolver::advance() {
    std::vector<std::vector<double>> before;
    for (std::size_t i = 0;
         i < changes_.size() && generation_ + 1 == setup_.timetable.last_generation; ++i)
        before.push_back(simulation_->values(i));
    try {
        record_counts(simulation_->advance(++generation_));
    } catch (const lattice::Breakdown& breakdown) {
        std::vector<std::string> place;
        for (const double value : grid_.coordinates(point_))
            place.push_back(fmt::format("{} = {}", grid_.axes[place.size()].name, value));
        fmt::print(stderr, "trophic: the lattice at {} broke down: {}\n", fmt::join(place, ", "),
                   breakdown.what());
        return false;
    }
    for (std::size_t i = 0; i < before.size(); ++i)
        changes_[i] = simulation_->change(i, before[i]);
    return true;
}

Appearance LatticeSolver::appearance_of(std::size_t variable) const {
    if (std::isnan(totals_.back()))
        return {};
    const std::size_t length = setup_.timetable.last_generation + 1;
    Appearance appearance(setup_, std::span(extents_).subspan(variable * length, length));
    lattice::Sample sample(plan_->geometry);
    const std::vector<double> values = simulation_->values(variable);
    for (std::int64_t row = sample.rows.first; row < sample.rows.last; ++row)
        std::copy_n(values.begin() + row * plan_->geometry.columns + sample.columns.first,
                    sample.columns.size(), std::back_inserter(sample.values));
    appearance.finish(setup_, *plan_, variable, last_counts_[variable], changes_[variable], sample);
    return appearance;
}

} // namespace trophic::analysis::spatial
