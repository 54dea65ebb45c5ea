#include "sharing.hpp"

#include "trophic/cluster/progress.hpp"

namespace trophic::analysis::ensemble {
namespace {

using Cue = cluster::Pacer::Cue;

std::vector<double> notes_of(const Tally& tally) {
    const stochastic::Halving& h = tally.halving;
    return {static_cast<double>(tally.point),
            static_cast<double>(tally.blocks_done),
            tally.checksum,
            h.step,
            static_cast<double>(h.state),
            h.trials,
            h.failures,
            h.least_excess,
            h.idle_trials,
            h.last_excess};
}

std::vector<double> state_of(const Tally& tally) {
    std::vector<double> state;
    pack(tally.summaries, state);
    state.insert(state.end(), tally.counts.begin(), tally.counts.end());
    return state;
}

void restore(Tally& tally, std::span<const double> notes, std::span<const double> state) {
    tally.blocks_done = static_cast<std::uint64_t>(notes[1]);
    tally.checksum = notes[2];
    tally.halving = {notes[3], static_cast<stochastic::Halving::State>(notes[4]),
                     notes[5], notes[6],
                     notes[7], notes[8],
                     notes[9]};
    const std::size_t first_count = tally.summaries.size() * stochastic::doubles_in_summary;
    tally.summaries = stochastic::unpack(state.first(first_count));
    std::ranges::transform(state.subspan(first_count), tally.counts.begin(),
                           [](double count) { return static_cast<std::uint64_t>(count); });
}

std::uint64_t state_size(const Question& question) {
    return (question.cells() + Tally::extras) * stochastic::doubles_in_summary +
           question.variables * question.schedule.count + question.cells() * Bins::count;
}

/// All ranks work on one point after another, and the master keeps the records.
class JointRun {
public:
    JointRun(const Question& question, const Layout& layout, survey::Session& session)
        : question_(question), layout_(layout), session_(session), world_(session.world),
          slots_(tally_slots(question)), box_{{0}, {world_.is_master() ? state_size(question) : 0}},
          replicator_(question), queue_(layout.table().width()) {}

    cluster::Outcome run() {
        constexpr double slice_seconds = 0.02;
        const std::vector<std::uint64_t> pending = find_pending();
        const auto replicates_in = [&](std::uint64_t points) {
            return points * question_.replicates;
        };
        if (pending.empty())
            return cluster::Outcome::complete;
        std::optional<Tally> tally = restored(pending[0]);
        const std::uint64_t before = tally->blocks_done * stochastic::block_size;
        cluster::Progress progress(world_, "replicates", replicates_in(question_.grid.size()),
                                   replicates_in(question_.grid.size() - pending.size()) + before);
        stochastic::Job job(&world_);
        for (std::size_t k = 0; k < pending.size(); ++k) {
            if (k > 0)
                tally.emplace(question_, pending[k]);
            for (job.begin(replicator_.run(job, *tally)); job.is_running();) {
                run_slice(job, slice_seconds);
                const std::uint64_t done =
                    std::min(tally->blocks_done * stochastic::block_size, question_.replicates);
                progress.update(std::max(replicates_in(k) + done, before) - before);
                const Cue cue =
                    job.is_running() ? session_.pacer.agreed_cue(world_) : Cue::carry_on;
                if (cue != Cue::carry_on)
                    checkpoint(*tally);
                if (cue == Cue::stop)
                    return cluster::Outcome::stopped;
            }
            world_.on_master(
                [&] { layout_.write(replicator_, *tally, queue_.record(pending[k])); });
            if (world_.any(queue_.records.size() * sizeof(double) >= survey::buffer_bytes))
                store_records();
        }
        store_records();
        return cluster::Outcome::complete;
    }

private:
    /// The points that are done outlast one that meets bad input.
    void run_slice(stochastic::Job& job, double seconds) {
        try {
            job.run(seconds);
        } catch (const cluster::SharedFailure&) {
            store_records();
            throw;
        }
    }

    std::vector<std::uint64_t> find_pending() {
        using State = store::RecordTable::State;
        std::vector<std::uint64_t> pending;
        std::uint64_t damaged = 0;
        world_.on_master([&] {
            layout_.table().scan(session_.file.reader(),
                                 [&](std::uint64_t point, State state, auto) {
                                     if (state != State::done)
                                         pending.push_back(point);
                                     damaged += state == State::damaged ? 1 : 0;
                                 });
        });
        survey::report_damage(world_, world_.sum(damaged), "points");
        world_.broadcast(pending);
        return pending;
    }

    Tally restored(std::uint64_t point) {
        Tally tally(question_, point);
        std::vector<double> state;
        const auto notes = slots_.restore(
            world_, session_.file.reader(), {&box_, 1},
            [&](std::size_t, std::span<const double> values) {
                state.assign(values.begin(), values.end());
            },
            [&](std::span<const double> held) { return held[0] == static_cast<double>(point); });
        world_.broadcast(state);
        if (notes)
            restore(tally, *notes, state);
        return tally;
    }

    void store_records() {
        if (world_.any(!queue_.points.empty()))
            layout_.table().write(session_.file, queue_.points, queue_.records);
        queue_.points.clear();
        queue_.records.clear();
    }

    void checkpoint(const Tally& tally) {
        store_records();
        const auto source = [&](std::size_t) {
            return world_.is_master() ? state_of(tally) : std::vector<double>();
        };
        slots_.save(world_, session_.file, {&box_, 1}, source, notes_of(tally));
        session_.pacer.checkpointed();
    }

    const Question& question_;
    const Layout& layout_;
    survey::Session& session_;
    const cluster::World& world_;
    store::CheckpointSlots slots_;
    store::Hyperslab box_;
    Replicator replicator_;
    survey::JobQueue queue_;
};

} // namespace

void PointSolver::work(survey::JobQueue& queue) {
    if (!busy()) {
        const std::optional<std::uint64_t> point = queue.next_job();
        if (!point)
            return;
        job_.begin(replicator_.run(job_, tally_.emplace(question_, *point)));
    }
    job_.run(0);
    if (!busy())
        layout_.write(replicator_, *tally_, queue.record(tally_->point));
}

store::CheckpointSlots tally_slots(const Question& question) {
    constexpr std::size_t notes = 10;
    return {{state_size(question)}, notes, "checkpoint/tally"};
}

std::optional<std::pair<std::uint64_t, std::uint64_t>> stored_progress(const Question& question,
                                                                       const store::Reader& file) {
    if (question.blocks() > 1)
        for (const store::CheckpointSlots::Header& header : tally_slots(question).headers(file))
            return std::pair(static_cast<std::uint64_t>(header.notes[0]),
                             static_cast<std::uint64_t>(header.notes[1]));
    return {};
}

bool shares_replicates(const Question& question, int ranks) {
    // Every rank runs the first block, which is a small part of so many.
    constexpr std::uint64_t many_blocks = 32;
    const auto size = static_cast<std::uint64_t>(ranks);
    return question.blocks() > 1 &&
           (question.blocks() >= many_blocks * size || question.grid.size() < 2 * size);
}

cluster::Outcome share_replicates(const Question& question, const Layout& layout,
                                  survey::Session& session) {
    return JointRun(question, layout, session).run();
}

} // namespace trophic::analysis::ensemble
