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

/// Collective. In each slice from `first` on, the starts of lowest lot that settled on nothing
/// known. The ranks take those slices in turn, and each gets the scouts of its own.
Scouts later_scouts(const Question& question, const Tables& tables, const survey::Session& session,
                    std::size_t first) {
    const std::size_t most = std::max(scouts_in_slice(question), question.most_attractors.count());
    Scouts scouts(question.slices());
    const auto consider = [&](std::uint64_t point) {
        std::vector<std::uint64_t>& heap = scouts[question.slice_of(point)];
        heap.push_back(point);
        std::ranges::push_heap(heap, {}, lot_of);
        if (heap.size() > most) {
            std::ranges::pop_heap(heap, {}, lot_of);
            heap.pop_back();
        }
    };
    const auto visit = [&](std::uint64_t point, State state, std::span<const double> record) {
        if (state != State::done)
            return;
        if (const Verdict verdict = Verdict::read(record);
            !verdict.entry && verdict.miss == attractor::Miss::unknown)
            consider(point);
    };
    survey::Readers(session.world).scan(tables.verdicts, session.file.reader(), visit);

    std::vector<solve::Vector> parcels(static_cast<std::size_t>(session.world.size()));
    for (std::size_t slice = first; slice < scouts.size(); ++slice)
        for (const std::uint64_t point : std::exchange(scouts[slice], {}))
            parcels[(slice - first) % parcels.size()].push_back(static_cast<double>(point));
    for (const double point : session.world.exchange(parcels))
        consider(static_cast<std::uint64_t>(point));
    for (std::vector<std::uint64_t>& chosen : scouts)
        std::ranges::sort(chosen, {}, lot_of);
    return scouts;
}

/// Collective. Appends what the first `senders` ranks found, in their order.
void gather(const cluster::World& world, std::size_t senders, const Catalogue& own,
            std::size_t variables, std::vector<Entry>& entries) {
    for (int sender = 0; sender < static_cast<int>(senders); ++sender) {
        solve::Vector numbers = own.pack();
        world.broadcast(numbers, sender);
        std::ranges::move(Catalogue::unpack(numbers, variables).entries,
                          std::back_inserter(entries));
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

std::vector<Entry> scout(const Question& question, const Catalogue& catalogue, std::size_t slice,
                         std::span<const std::uint64_t> points, orbit::Pool& pool,
                         const std::function<void()>& pause) {
    if (points.empty())
        return {};
    std::vector<orbit::Dynamics::Point> starts;
    for (const std::uint64_t point : points)
        starts.push_back(question.dynamics.point(question.grid.coordinates(point)));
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
    const Scouts scouts = catalogue.round == 0
                              ? first_scouts(question)
                              : later_scouts(question, tables, session, catalogue.scouted);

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
