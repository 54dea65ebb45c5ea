#include "pipeline.hpp"

#include "stencil.hpp"
#include "strips.hpp"

#include <bit>
#include <utility>

namespace trophic::lattice {
namespace {

std::size_t most_temporary_rows(const Plan& plan, const cluster::Patch& patch) {
    std::int64_t most = 0;
    for (const FusedPass& fused : plan.fused_passes)
        most = std::max(most, temporary_rows(fused, patch));
    return static_cast<std::size_t>(most);
}

/// How far ahead of the current tick a field is read, if it is.
std::optional<std::int64_t> lead_of(const FusedPass& fused, FieldId field) {
    std::optional<std::int64_t> lead;
    for (const Pass& pass : fused.passes)
        for (const Pass::Read& read : pass.reads)
            if (read.field == field)
                lead = std::max(lead, std::optional(read.reach.dy - pass.lag));
    return lead;
}

std::size_t ring_size(const FusedPass& fused, FieldId field) {
    const bool temporary = fused.fields[field].kind == FieldStorage::Kind::temporary;
    return temporary ? std::bit_ceil(static_cast<std::size_t>(fused.depths[field])) : 1;
}

} // namespace

std::int64_t temporary_rows(const FusedPass& fused, const cluster::Patch& patch) {
    std::int64_t rows = 0;
    for (FieldId field = 0; field < fused.fields.size(); ++field)
        if (fused.fields[field].kind == FieldStorage::Kind::temporary)
            rows += std::min(fused.depths[field], patch.held_rows.size());
    return rows;
}

Storage::Storage(const Plan& plan, const cluster::Patch& share)
    : patch(share), variables(plan.initial.size(), patch.size()),
      fixed_fields(plan.fixed_fields.size(), patch.size()),
      temporary(most_temporary_rows(plan, patch), patch.pitch()), zeros(1, patch.pitch()),
      ones(1, patch.pitch()) {
    std::fill_n(ones[0] + (patch.held_columns.first - patch.first_column()),
                patch.held_columns.size(), 1);
}

Pipeline::Pipeline(const FusedPass& fused, const Geometry& geometry, const Storage& storage,
                   KernelCache& kernel_cache)
    : geometry_(geometry), storage_(storage),
      temporary_row_count_(static_cast<std::size_t>(temporary_rows(fused, storage.patch))) {
    build_row_tables(fused);
    for (FieldId field = 0; field < fused.fields.size(); ++field) {
        const auto [kind, index] = fused.fields[field];
        const bool is_original = kind == FieldStorage::Kind::variable && index == field;
        if (is_original && fused.needs[field] != Offset{})
            needs_halo_.push_back(storage.variables[index]);
        if (const auto lead = lead_of(fused, field);
            lead && (is_original || kind == FieldStorage::Kind::fixed))
            inflows_.push_back({row_tables_[field].start(0), *lead + 1});
    }
    if (storage.patch.empty())
        return;
    ticks_ = storage.patch.rows;
    std::vector<Range> columns;
    for (const Pass& pass : fused.passes) {
        const Range rows = steps_.emplace_back(prepare(pass, kernel_cache)).rows;
        ticks_ = {std::min(ticks_.first, rows.first + pass.lag),
                  std::max(ticks_.last, rows.last + pass.lag)};
        longest_lag_ = std::max(longest_lag_, pass.lag);
        columns.push_back(steps_.back().columns);
    }
    strips_ = cut_strips(fused, std::move(columns), storage.patch.columns);
}

void Pipeline::build_row_tables(const FusedPass& fused) {
    for (FieldId field = 0; field < fused.fields.size(); ++field)
        starts_.resize(starts_.size() + ring_size(fused, field));
    std::span<double*> vacant(starts_);
    for (FieldId field = 0; field < fused.fields.size(); ++field) {
        const auto [kind, index] = fused.fields[field];
        const bool whole =
            kind == FieldStorage::Kind::variable || kind == FieldStorage::Kind::fixed;
        const RowTable row_table{vacant.first(ring_size(fused, field)),
                                 whole ? storage_.patch.pitch() : 0,
                                 kind == FieldStorage::Kind::temporary};
        if (whole)
            row_table.start(0) = (kind == FieldStorage::Kind::fixed ? storage_.fixed_fields
                                                                    : storage_.variables)[index];
        else if (kind == FieldStorage::Kind::inside)
            row_table.start(0) = storage_.ones[0];
        row_tables_.push_back(row_table);
        vacant = vacant.subspan(row_table.starts.size());
    }
}

Pipeline::Step Pipeline::prepare(const Pass& pass, KernelCache& kernel_cache) const {
    std::vector<Tap> taps;
    for (const Pass::Read& read : pass.reads)
        for (std::int64_t dy = -read.reach.dy; dy <= read.reach.dy; ++dy)
            taps.push_back({row_tables_[read.field], dy});
    const std::size_t first_write = taps.size();
    for (const FieldId field : pass.writes)
        taps.push_back({row_tables_[field]});
    const cluster::Patch& patch = storage_.patch;
    return {pass,
            pass.prepare(pass, kernel_cache),
            geometry_.clip_rows(patch.rows.widened(pass.margin.dy)),
            geometry_.clip_columns(patch.columns.widened(pass.margin.dx)),
            std::move(taps),
            first_write,
            std::vector<double*>(array_count(pass))};
}

std::optional<BoundsViolation> Pipeline::run(double time,
                                             const std::function<void(std::int64_t)>& finished) {
    free_rows_.resize(temporary_row_count_);
    for (std::size_t i = 0; i < temporary_row_count_; ++i)
        free_rows_[i] = storage_.temporary[i];
    for (const RowTable& row_table : row_tables_)
        if (row_table.temporary)
            std::ranges::fill(row_table.starts, nullptr);

    for (Step& step : steps_)
        step.time = time + step.pass.time;

    std::optional<BoundsViolation> violation;
    for (std::int64_t tick = ticks_.first; tick < ticks_.last; ++tick) {
        for (Step& step : steps_) {
            const std::int64_t row = tick - step.pass.lag;
            if (step.rows.holds(row))
                lay_rows(step, row);
            release(step.pass, row);
        }
        for (std::size_t turn = 0; turn < strips_.size();) {
            for (Step& step : steps_) {
                fetch_ahead(tick, turn);
                const Range strip = strips_[turn++];
                if (const std::int64_t row = tick - step.pass.lag; step.rows.holds(row))
                    compute(step, row, strip, violation);
            }
        }
        if (finished && storage_.patch.rows.holds(tick - longest_lag_))
            finished(tick - longest_lag_);
    }
    return violation;
}

/// Each turn asks for a slice of the next tick's rows, so that memory works while the passes do.
void Pipeline::fetch_ahead(std::int64_t tick, std::size_t turn) const {
    constexpr std::size_t cache_line = 8;
    const cluster::Patch& patch = storage_.patch;
    const auto pitch = static_cast<std::size_t>(patch.pitch());
    const std::size_t slice = (pitch / cache_line / strips_.size() + 1) * cache_line;
    const std::size_t last = std::min(pitch, (turn + 1) * slice);
    for (const auto& [first, lead] : inflows_) {
        if (!patch.held_rows.holds(tick + lead))
            continue;
        const double* row = first + patch.index(tick + lead, patch.first_column());
        for (std::size_t i = turn * slice; i < last; i += cache_line)
            __builtin_prefetch(row + i, 0, 2);
    }
    // GCC drops a call that does nothing but prefetch.
    asm volatile("");
}

/// Finds room for the rows that a step writes, and points its arrays at its first strip.
void Pipeline::lay_rows(Step& step, std::int64_t row) {
    const Range held = storage_.patch.held_rows;
    const std::int64_t start = step.columns.first - storage_.patch.first_column();
    for (const Tap& tap : std::span(step.taps).subspan(step.first_write)) {
        if (tap.row_table.temporary) {
            tap.row_table.start(row - held.first) = free_rows_.back();
            free_rows_.pop_back();
        }
    }
    std::ranges::transform(step.taps, step.arrays.begin(), [&](const Tap& tap) {
        const std::int64_t n = row + tap.dy - held.first;
        const bool is_held = held.holds(row + tap.dy);
        return (is_held ? tap.row_table.start(n) + n * tap.row_table.stride : storage_.zeros[0]) +
               start;
    });
    step.arrays.back() = &step.time;
}

void Pipeline::compute(Step& step, std::int64_t row, Range strip,
                       std::optional<BoundsViolation>& violation) {
    const RowSegment segment{row, strip, step.arrays, &causes_};
    if (step.runner(segment)) {
        if (storage_.patch.rows.holds(row))
            inspect(step, segment, violation);
        causes_.clear();
    }
    const auto rows = std::span(step.arrays).first(step.taps.size());
    if (strip.last < step.columns.last) {
        for (double*& values : rows)
            values += strip.size();
        return;
    }
    // The last vector may have run past the edge, where later passes count on zeros.
    const std::int64_t edge = geometry_.columns - strip.first;
    if (!geometry_.periodic() && edge < strip.size() + cluster::Patch::padding)
        for (double* values : rows.subspan(step.first_write))
            std::fill(values + edge, values + strip.size() + cluster::Patch::padding, 0);
}

void Pipeline::release(const Pass& pass, std::int64_t row) {
    const std::int64_t n = row - storage_.patch.held_rows.first;
    for (const auto& [field, reach] : pass.last_reads)
        if (double* spent = std::exchange(row_tables_[field].start(n - reach.dy), nullptr))
            free_rows_.push_back(spent);
}

void Pipeline::inspect(const Step& step, const RowSegment& segment,
                       std::optional<BoundsViolation>& violation) const {
    const auto pass = static_cast<std::size_t>(&step - steps_.data());
    const std::int64_t row = segment.row;
    const Range own = segment.columns.within(storage_.patch.columns);
    for (const Pass::Watch& watch : step.pass.watches) {
        const double* values = segment.arrays[array_of(step.pass, watch.field)];
        std::int64_t column = own.first;
        while (column < own.last && watch.limits.admit(values[column - segment.columns.first]))
            ++column;
        if (column < own.last &&
            (!violation || std::tie(pass, row, column) <
                               std::tie(violation->pass, violation->row, violation->column)))
            violation = {pass, row, column, step.pass.stage,
                         causes_.contains(column)
                             ? causes_.at(column)
                             : watch.limits.complaint(values[column - segment.columns.first])};
    }
}

} // namespace trophic::lattice
