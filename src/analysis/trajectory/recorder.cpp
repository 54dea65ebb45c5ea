#include "recorder.hpp"

#include "path_sampler.hpp"
#include "sampler.hpp"
#include "trophic/cluster/progress.hpp"
#include "trophic/survey/readers.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace trophic::analysis::trajectory {
namespace {

using Cue = cluster::Pacer::Cue;
using Rows = std::vector<double>;

/// See `Track::slots`.
Rows notes_of(const SampleSource::Place& place) {
    Rows notes{static_cast<double>(place.samples), static_cast<double>(place.entries[0]),
               static_cast<double>(place.ending)};
    if (place.entries.size() > 1)
        notes.push_back(place.last_event);
    notes.insert(notes.end(), place.entries.begin() + 1, place.entries.end());
    return notes;
}

SampleSource::Place place_of(std::span<const double> notes) {
    SampleSource::Place place{static_cast<std::uint64_t>(notes[0]),
                              {static_cast<std::uint64_t>(notes[1])},
                              static_cast<Ending>(notes[2])};
    if (notes.size() > 3) {
        place.last_event = notes[3];
        place.entries.insert(place.entries.end(), notes.begin() + 4, notes.end());
    }
    return place;
}

/// Takes one track from its last sound checkpoint to its end.
class Recorder {
public:
    Recorder(const Question& question, const Archive& archive, const Track& track,
             survey::Session& session)
        : question_(question), archive_(archive), track_(track), session_(session),
          world_(session.world), file_(session.file),
          slots_(track.slots), state_box_{{0}, {world_.is_master() ? track.state_size : 0}} {}

    cluster::Outcome run(const Archive::Audit& audit) {
        SampleSource::Place place = restore(audit);
        world_.on_master([&] { sampler_ = make_sampler(std::move(place)); });
        const std::uint64_t begun_at = elapsed();
        cluster::Progress progress(
            world_, question_.dynamics.time().unit_name(),
            static_cast<std::uint64_t>(question_.schedule.last - question_.start_time) + 1,
            begun_at);
        for (;;) {
            constexpr double slice_seconds = 0.002;
            world_.on_master([&] { sampler_->trace(slice_seconds); });
            progress.update(elapsed() - begun_at);
            const bool done = world_.any(sampler_ && sampler_->done());
            const Cue cue = session_.pacer.agreed_cue(world_);
            if (done || cue != Cue::carry_on || world_.any(sampler_ && sampler_->full()))
                checkpoint(done);
            if (done || cue == Cue::stop)
                return done ? cluster::Outcome::complete : cluster::Outcome::stopped;
        }
    }

private:
    [[nodiscard]] std::unique_ptr<SampleSource> make_sampler(SampleSource::Place place) const {
        if (!question_.noise)
            return std::make_unique<Sampler>(request(), std::move(place));
        return std::make_unique<PathSampler>(std::make_shared<PathKernels>(question_), 0,
                                             track_.role == Track::Role::twin, std::move(place));
    }

    [[nodiscard]] OrbitRequest request() const {
        if (track_.role == Track::Role::main)
            return question_.main_request();
        if (track_.role == Track::Role::flow)
            return question_.flow_request();
        const auto first = archive_.tracks[0].samples.read(file_.reader(), 0, 1);
        return question_.twin_request(std::span(first.values).subspan(1));
    }

    [[nodiscard]] std::uint64_t elapsed() const {
        const double unit = track_.role == Track::Role::flow ? question_.euler_step : 1;
        return sampler_ ? static_cast<std::uint64_t>(
                              std::max(0.0, sampler_->time() / unit - question_.start_time))
                        : 0;
    }

    /// The newest sound place up to which all is stored, or else the start.
    SampleSource::Place restore(const Archive::Audit& audit) {
        solve::Vector state;
        const auto notes = slots_.restore(
            world_, file_.reader(), {&state_box_, 1},
            [&](std::size_t, std::span<const double> values) {
                state.assign(values.begin(), values.end());
            },
            [&](std::span<const double> held) {
                const SampleSource::Place then = place_of(held);
                return then.samples <= audit.samples &&
                       std::ranges::equal(then.entries, audit.entries, std::less_equal{});
            });
        if (!notes)
            return {};
        SampleSource::Place place = place_of(*notes);
        place.state = std::move(state);
        return place;
    }

    /// The samples go last, since the last of them tells that the track is complete.
    void checkpoint(bool done) {
        SampleSource::Place place = sampler_ ? sampler_->place() : SampleSource::Place{};
        place.state.resize(sampler_ ? track_.state_size : 0);
        place.entries.resize(1 + track_.events);
        if (track_.role == Track::Role::main)
            store_logs(place, done);
        Rows ending{static_cast<double>(place.ending), sampler_ ? sampler_->time() : 0,
                    place.last_event};
        ending.resize(sampler_ ? track_.ending.width() : 0);
        if (done)
            append(track_.ending, 1, ending);
        Rows records;
        world_.on_master([&] { records = records_of(std::exchange(sampler_->samples, {})); });
        append(track_.samples, place.samples, records);
        if (!done && !world_.any(sampler_ && !sampler_->fits(track_.state_size)))
            slots_.save(
                world_, file_, {&state_box_, 1}, [&](std::size_t) { return place.state; },
                notes_of(place));
        session_.pacer.checkpointed();
    }

    /// Stores the master's `records` as those that come just before `end`.
    void append(const store::RecordTable& table, std::uint64_t end, const Rows& records) {
        std::vector<std::uint64_t> numbers(records.size() / table.width());
        std::iota(numbers.begin(), numbers.end(), end - numbers.size());
        if (world_.any(!numbers.empty()))
            table.write(file_, numbers, records);
    }

    void store_logs(const SampleSource::Place& place, bool done) {
        make_room(place, done);
        for (const Log& log : archive_.logs)
            append(log.table(file_.reader()), place.entries[log.source],
                   sampler_ ? std::exchange(sampler_->logs[log.source], {}) : Rows{});
        if (done && archive_.extinctions)
            append(*archive_.extinctions, 1, sampler_ ? sampler_->extinction_times() : Rows{});
        if (done && archive_.steps)
            append(*archive_.steps, 1, sampler_ ? sampler_->step_values() : Rows{});
    }

    /// Lays the file out anew if a log is too short, or at the end too long.
    void make_room(const SampleSource::Place& place, bool done) {
        store::Layout layout = session_.layout;
        bool changed = false;
        for (const Log& log : archive_.logs) {
            const std::uint64_t entries = world_.max(place.entries[log.source]);
            const std::uint64_t room = log.table(file_.reader()).points();
            const std::uint64_t wanted = done ? entries : (room < entries ? 4 * entries : room);
            changed = changed || wanted != room;
            for (const store::Dataset& dataset : log.table(wanted).datasets())
                *std::ranges::find(layout.datasets, dataset.name, &store::Dataset::name) = dataset;
        }
        if (changed)
            file_.regrow(layout);
    }

    /// The sampler's rows as this track stores them.
    [[nodiscard]] Rows records_of(Rows rows) const {
        if (track_.role == Track::Role::main)
            return question_.outputs.empty() || question_.noise ? rows : with_outputs(rows);
        const std::size_t n = question_.variables.size();
        const std::uint64_t count = rows.size() / (1 + n);
        const store::RecordTable& main = archive_.tracks[0].samples;
        const bool twin = track_.role == Track::Role::twin;
        const Rows others =
            main.read(file_.reader(), sampler_->place().samples - count, twin ? count : 0).values;
        Rows records;
        for (std::size_t row = 0; row < count; ++row) {
            const auto state = std::span(rows).subspan(row * (1 + n) + 1, n);
            records.insert(records.end(), state.begin(), state.end());
            if (twin)
                records.push_back(
                    question_.distance(state, std::span(others).subspan(row * main.width() + 1)));
        }
        return records;
    }

    [[nodiscard]] Rows with_outputs(std::span<const double> rows) const {
        const std::size_t n = question_.variables.size();
        model::Evaluator outputs(question_.outputs);
        Rows records;
        for (; !rows.empty(); rows = rows.subspan(1 + n + question_.exponents)) {
            const auto state = rows.subspan(1, n);
            const auto keep = std::back_inserter(records);
            std::ranges::copy(rows.first(1 + n), keep);
            for (const double value : outputs({.variables = state, .time = rows[0]}))
                records.push_back(std::isnan(state[0]) ? NAN : value);
            std::ranges::copy(rows.subspan(1 + n, question_.exponents), keep);
        }
        return records;
    }

    const Question& question_;
    const Archive& archive_;
    const Track& track_;
    survey::Session& session_;
    const cluster::World& world_;
    store::Writer& file_;
    store::CheckpointSlots slots_;
    store::Hyperslab state_box_;
    std::unique_ptr<SampleSource> sampler_; ///< on the master
};

/// Collective. Makes one sample pending, if it is stored.
void withdraw(const Track& track, std::uint64_t sample, survey::Session& session) {
    bool stored = false;
    session.world.on_master(
        [&] { stored = track.samples.read_markers(session.file.reader(), sample, 1)[0] != 0; });
    if (session.world.any(stored))
        track.samples.retract(session.file, {&sample, stored ? 1U : 0U});
}

} // namespace

cluster::Outcome record(const Question& question, const Archive& archive,
                        survey::Session& session) {
    for (const Track& track : archive.tracks) {
        Archive::Audit audit;
        session.world.together([&] { audit = archive.audit(track, session.file.reader()); });
        if (!session.world.any(!audit.complete))
            continue;
        survey::report_damage(session.world, audit.damaged, "samples");
        // On another processor a mended segment may not meet what follows it, so all that follows
        // is computed again too, and so is the twin.
        withdraw(track, question.schedule.count - 1, session);
        if (track.role == Track::Role::main && question.twin)
            withdraw(archive.tracks[1], 0, session);
        if (Recorder(question, archive, track, session).run(audit) == cluster::Outcome::stopped)
            return cluster::Outcome::stopped;
    }
    return cluster::Outcome::complete;
}

} // namespace trophic::analysis::trajectory
