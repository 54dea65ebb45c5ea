#include "scouting.hpp"

#include "sorter.hpp"
#include "trophic/attractor/explorer.hpp"
#include "trophic/store/checksum.hpp"

namespace trophic::analysis::basins {
namespace {

struct Interrupted {};

std::size_t scouts_in_slice(const Question& question) {
    const std::uint64_t starts = question.starts_in_slice();
    return std::min(starts, std::clamp<std::uint64_t>(starts / 512, 16, 256));
}

/// A fixed shuffle of the starts.
std::uint64_t lot_of(std::uint64_t point) {
    return store::checksum_term(0, point);
}

/// Collective. Appends what the first `senders` ranks found, in their order.
void gather(const cluster::World& world, std::size_t senders, const Catalogue& own,
            std::size_t variables, std::vector<Entry>& entries) {
    for (int sender = 0; sender < static_cast<int>(senders); ++sender) {
        std::string bytes = sender == world.rank() ? own.pack() : "";
        world.broadcast(bytes, sender);
        std::ranges::move(Catalogue::unpack(bytes, variables).entries, std::back_inserter(entries));
    }
}

} // namespace

Scouts first_scouts(const Question& question) {
    Scouts scouts(question.slices());
    for (std::size_t slice = 0; slice < scouts.size(); ++slice)
        for (std::size_t k = 0; k < scouts_in_slice(question); ++k)
            scouts[slice].push_back(
                question.point_at(slice, lot_of(k) % question.starts_in_slice()));
    return scouts;
}

Scouts later_scouts(const Question& question, const Tables& tables, const store::Reader& file) {
    const std::size_t most = std::max(scouts_in_slice(question), question.most_attractors.count());
    Scouts scouts(question.slices());
    tables.verdicts.scan(file,
                         [&](std::uint64_t point, State state, std::span<const double> record) {
                             if (state != State::done)
                                 return;
                             const Verdict verdict = Verdict::read(record);
                             if (verdict.entry || verdict.miss != attractor::Miss::unknown)
                                 return;
                             // A heap of the lowest lots so far.
                             std::vector<std::uint64_t>& chosen = scouts[question.slice_of(point)];
                             chosen.push_back(point);
                             std::ranges::push_heap(chosen, {}, lot_of);
                             if (chosen.size() > most) {
                                 std::ranges::pop_heap(chosen, {}, lot_of);
                                 chosen.pop_back();
                             }
                         });
    for (std::vector<std::uint64_t>& chosen : scouts)
        std::ranges::sort(chosen, {}, lot_of);
    return scouts;
}

std::vector<Entry> scout(const Question& question, const Catalogue& catalogue, std::size_t slice,
                         std::span<const std::uint64_t> points, orbit::Pool& pool,
                         const std::function<void()>& pause) {
    if (points.empty())
        return {};
    std::vector<orbit::Dynamics::Point> starts;
    for (const std::uint64_t point : points)
        starts.push_back(point_of(question.dynamics, question.grid, point));
    Chart chart(question, catalogue, slice);
    attractor::Explorer(pool, question.inquiry, pause)
        .explore(chart.atlas, starts, question.most_attractors.count());
    std::vector<Entry> found;
    for (const attractor::Hold& hold : std::span(chart.atlas.holds()).subspan(chart.entries.size()))
        found.push_back({slice, hold.attractor()});
    return found;
}

cluster::Outcome scout_all(const Question& question, const Tables& tables, Catalogue& catalogue,
                           orbit::Pool& pool, survey::Session& session,
                           const std::function<void()>& save) {
    using Cue = cluster::Pacer::Cue;
    const cluster::World& world = session.world;
    const auto rank = static_cast<std::size_t>(world.rank());
    const auto pause = [&] {
        if (session.pacer.cue() == Cue::stop)
            throw Interrupted();
    };
    Scouts scouts;
    world.together([&] {
        if (rank < question.slices())
            scouts = catalogue.round == 0 ? first_scouts(question)
                                          : later_scouts(question, tables, session.file.reader());
    });

    for (std::size_t saved = catalogue.scouted; catalogue.scouted < question.slices();) {
        const std::size_t wave =
            std::min<std::size_t>(world.size(), question.slices() - catalogue.scouted);
        Catalogue own;
        bool interrupted = false;
        world.together([&] {
            try {
                if (const std::size_t slice = catalogue.scouted + rank; rank < wave)
                    own.entries = scout(question, catalogue, slice, scouts[slice], pool, pause);
            } catch (const Interrupted&) {
                interrupted = true;
            }
        });
        if (!world.any(interrupted)) {
            gather(world, wave, own, question.variables.size(), catalogue.entries);
            catalogue.scouted += wave;
        }
        const Cue cue = session.pacer.agreed_cue(world);
        if (cue == Cue::carry_on || catalogue.scouted == question.slices())
            continue;
        if (std::exchange(saved, catalogue.scouted) < catalogue.scouted)
            save();
        session.pacer.checkpointed();
        if (cue == Cue::stop)
            return cluster::Outcome::stopped;
    }
    return cluster::Outcome::complete;
}

} // namespace trophic::analysis::basins
