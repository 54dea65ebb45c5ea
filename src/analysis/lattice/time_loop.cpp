#include "time_loop.hpp"

#include "trophic/cluster/progress.hpp"
#include "trophic/lattice/simulation.hpp"

namespace trophic::analysis::spatial {
namespace {

class TimeLoop {
public:
    TimeLoop(const Setup& setup, const lattice::Plan& plan, const Archive& archive,
             survey::Session& session)
        : setup_(setup), plan_(plan), archive_(archive), world_(session.world), file_(session.file),
          pacer_(session.pacer), slots_(archive.slots()),
          simulation_(plan, setup.landscape(0, &file_.reader()), setup.recipe.occupied_above,
                      &world_, kernel_cache_) {
        const cluster::Patch& patch = simulation_.patch();
        const auto word = [](std::int64_t n) { return static_cast<std::uint64_t>(n); };
        share_ = {{word(patch.rows.first), word(patch.columns.first)},
                  {word(patch.rows.size()), word(patch.columns.size())}};
        for (std::uint64_t i = 0; i < setup.names.size(); ++i)
            boxes_.push_back(
                {{i, share_.start[0], share_.start[1]}, {1, share_.count[0], share_.count[1]}});
    }

    /// Computes at least the generations from `first` to `last`.
    cluster::Outcome run(std::uint64_t first, std::uint64_t last) {
        if (!restore_slot(first))
            first == 0 ? start() : restore_snapshot(snapshots_up_to(first - 1) - 1);
        const std::uint64_t restored = generation_;
        cluster::Progress progress(world_, plan_.continuum ? "intervals" : "generations", last,
                                   restored);
        while (generation_ < last) {
            const cluster::Pacer::Cue cue = pacer_.agreed_cue(world_);
            if (cue != cluster::Pacer::Cue::carry_on)
                checkpoint();
            if (cue == cluster::Pacer::Cue::stop)
                return cluster::Outcome::stopped;
            advance();
            progress.update(generation_ - restored);
        }
        checkpoint();
        return cluster::Outcome::complete;
    }

private:
    void start() {
        world_.together([&] { simulation_.start(); });
        keep(simulation_.count());
        if (setup_.timetable.last_generation == 0)
            keep_changes(fields());
    }

    /// Loads a sound slot from before generation `first`, unless a snapshot is nearer to that.
    bool restore_slot(std::uint64_t first) {
        const auto notes = slots_.restore(
            world_, file_.reader(), boxes_,
            [&](std::size_t i, std::span<const double> values) { simulation_.assign(i, values); },
            [&](std::span<const double> held) {
                const auto generation = static_cast<std::uint64_t>(held[0]);
                return generation < first &&
                       snapshots_up_to(generation) == snapshots_up_to(first - 1);
            });
        if (notes)
            generation_ = static_cast<std::uint64_t>(notes->front());
        return notes.has_value();
    }

    void restore_snapshot(std::size_t n) {
        generation_ = setup_.timetable.snapshots[n];
        world_.together([&] {
            for (std::size_t i = 0; i < boxes_.size(); ++i)
                simulation_.assign(
                    i, file_.reader().read(archive_.names[i].field, store::in_layer(n, share_)));
        });
    }

    void advance() {
        const bool is_last = generation_ + 1 == setup_.timetable.last_generation;
        const auto before = is_last ? fields() : std::vector<std::vector<double>>{};
        try {
            const std::vector<lattice::Count> counts = simulation_.advance(generation_ + 1);
            ++generation_;
            keep(counts);
        } catch (const lattice::Breakdown& breakdown) {
            commit();
            throw cluster::SharedFailure(breakdown.what(), false);
        }
        if (is_last)
            keep_changes(before);
    }

    [[nodiscard]] std::vector<std::vector<double>> fields() const {
        std::vector<std::vector<double>> all;
        for (std::size_t i = 0; i < boxes_.size(); ++i)
            all.push_back(simulation_.values(i));
        return all;
    }

    [[nodiscard]] std::size_t snapshots_up_to(std::uint64_t generation) const {
        return static_cast<std::size_t>(
            std::ranges::upper_bound(setup_.timetable.snapshots, generation) -
            setup_.timetable.snapshots.begin());
    }

    void keep(std::span<const lattice::Count> counts) {
        generations_.push_back(generation_);
        for (const lattice::Count& count : counts)
            Archive::append(count, records_);
        if (const std::size_t n = snapshots_up_to(generation_) - 1;
            setup_.timetable.snapshots[n] == generation_)
            write_snapshot(n);
        if (records_.size() * sizeof(double) >= survey::buffer_bytes)
            commit();
    }

    /// Output `k` at this rank's sites.
    [[nodiscard]] std::vector<double> output_field(std::size_t k) const {
        const std::vector<std::vector<double>> variables = fields();
        const lattice::Landscape landscape = setup_.landscape(0, &file_.reader());
        std::vector<model::Expr> site_values;
        for (std::size_t f = 0; f < landscape.fields.size(); ++f)
            site_values.emplace_back(model::Symbol{model::Role::field, f});
        model::Evaluator output({&setup_.outputs.formulas[k], 1});
        const double time = plan_.time_of(generation_);
        std::vector<double> state(variables.size());
        std::vector<double> values;
        landscape.survey(
            site_values, simulation_.patch().rows, simulation_.patch().columns,
            [&](std::int64_t row, std::int64_t column, std::span<const double> site) {
                const model::NoiseStream noise{
                    plan_.noise_key, static_cast<std::uint64_t>(row * landscape.width + column),
                    setup_.recipe.system.time().discrete()
                        ? model::NoiseStream::Purpose::step
                        : model::NoiseStream::Purpose::timed_event};
                for (std::size_t i = 0; i < state.size(); ++i)
                    state[i] = variables[i][values.size()];
                values.push_back(
                    output({.variables = state, .time = time, .fields = site, .noise = noise})[0]);
            });
        return values;
    }

    void write_snapshot(std::size_t n) {
        const store::Shape all{archive_.fields.size(), archive_.state[1], archive_.state[2]};
        std::uint64_t sum = 0;
        for (std::size_t i = 0; i < archive_.fields.size(); ++i) {
            const std::vector<double> values =
                i < boxes_.size() ? simulation_.values(i) : output_field(i - boxes_.size());
            store::Hyperslab box = boxes_[0];
            box.start[0] = i;
            sum += store::checksum_of_box(all, box, values);
            file_.write_split(archive_.fields[i], store::in_layer(n, share_), values);
        }
        markers_.push_back(archive_.snapshot_marker(n, world_.sum(sum)));
    }

    void keep_changes(const std::vector<std::vector<double>>& before) {
        std::vector<double> changes;
        for (std::size_t i = 0; i < before.size(); ++i)
            changes.push_back(simulation_.change(i, before[i]));
        archive_.ending.write(file_, of_master(std::vector<std::uint64_t>{0}), of_master(changes));
    }

    /// All ranks know the same counts, and one writes them.
    template <typename Value>
    [[nodiscard]] std::span<const Value> of_master(const std::vector<Value>& values) const {
        return std::span(values).first(world_.is_master() ? values.size() : 0);
    }

    /// Makes the counts and snapshots so far part of the result.
    void commit() {
        archive_.history.write(file_, of_master(generations_), of_master(records_));
        generations_.clear();
        records_.clear();
        if (markers_.empty())
            return;
        const std::size_t stored = snapshots_up_to(generation_);
        file_.write(Archive::snapshot_markers,
                    store::select_run({setup_.timetable.snapshots.size()}, stored - markers_.size(),
                                      of_master(markers_).size()),
                    of_master(markers_));
        file_.flush();
        markers_.clear();
    }

    void checkpoint() {
        commit();
        slots_.save(
            world_, file_, boxes_, [&](std::size_t i) { return simulation_.values(i); },
            std::array{static_cast<double>(generation_)});
        pacer_.checkpointed();
    }

    const Setup& setup_;
    const lattice::Plan& plan_;
    const Archive& archive_;
    const cluster::World& world_;
    store::Writer& file_;
    cluster::Pacer& pacer_;
    store::CheckpointSlots slots_;
    lattice::KernelCache kernel_cache_;
    lattice::Simulation simulation_;
    store::Hyperslab share_;              ///< this rank's rows and columns
    std::vector<store::Hyperslab> boxes_; ///< the same, for each variable of the state
    std::uint64_t generation_ = 0;

    // Since the last commit.
    std::vector<std::uint64_t> generations_;
    std::vector<double> records_;
    std::vector<std::uint64_t> markers_;
};

} // namespace

cluster::Outcome run_time_loop(const Setup& setup, const lattice::Plan& plan,
                               const Archive& archive, survey::Session& session) {
    const Archive::Audit audit = archive.audit(session.file.reader(), session.readers());
    const std::uint64_t first = audit.unbroken();
    if (first > setup.timetable.last_generation)
        return cluster::Outcome::complete;
    std::uint64_t last = setup.timetable.last_generation;
    while (audit.sound[last])
        --last;
    survey::report_damage(session.world, audit.damaged, "generations and snapshots");
    return TimeLoop(setup, plan, archive, session).run(first, last);
}

} // namespace trophic::analysis::spatial
