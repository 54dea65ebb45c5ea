#include "attractor_search.hpp"

#include "start_classifier.hpp"
#include "trophic/attractor/attractor_search.hpp"
#include "trophic/store/checksum.hpp"

#include <utility>

namespace trophic::analysis::basins {
namespace {

struct Interrupted {};

std::size_t search_starts_in_slice(const Question& question) {
    const std::uint64_t starts = question.starts_in_slice();
    return std::min(starts, std::clamp<std::uint64_t>(starts / 512, 16, 256));
}

/// A fixed shuffle of the starts.
std::uint64_t shuffled_rank(std::uint64_t point) {
    return store::checksum_term(0, point);
}

/// Collective. In each slice from `first` on, the starts first in the shuffle that settled on
/// nothing known. The ranks take those slices in turn, and each gets the starts of its own.
SearchStarts later_search_starts(const Question& question, const Tables& tables,
                                 const survey::Session& session, std::size_t first) {
    const std::size_t most =
        std::max(search_starts_in_slice(question), question.most_attractors.count());
    SearchStarts search_starts(question.slices());
    const auto consider = [&](std::uint64_t point) {
        std::vector<std::uint64_t>& heap = search_starts[question.slice_of(point)];
        heap.push_back(point);
        std::ranges::push_heap(heap, {}, shuffled_rank);
        if (heap.size() > most) {
            std::ranges::pop_heap(heap, {}, shuffled_rank);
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
    session.readers().scan(tables.verdicts, session.file.reader(), visit);

    std::vector<solve::Vector> parcels(static_cast<std::size_t>(session.world.size()));
    for (std::size_t slice = first; slice < search_starts.size(); ++slice)
        for (const std::uint64_t point : std::exchange(search_starts[slice], {}))
            parcels[(slice - first) % parcels.size()].push_back(static_cast<double>(point));
    for (const double point : session.world.exchange(parcels))
        consider(static_cast<std::uint64_t>(point));
    for (std::vector<std::uint64_t>& chosen : search_starts)
        std::ranges::sort(chosen, {}, shuffled_rank);
    return search_starts;
}

/// Collective. Appends what the first `senders` ranks found, in their order.
void gather(const cluster::World& world, std::size_t senders, const Catalogue& own,
            const model::System& system, std::vector<Entry>& entries) {
    for (int sender = 0; sender < static_cast<int>(senders); ++sender) {
        solve::Vector numbers = own.pack();
        world.broadcast(numbers, sender);
        std::ranges::move(Catalogue::unpack(numbers, system).entries, std::back_inserter(entries));
    }
}

} // namespace

SearchStarts first_search_starts(const Question& question) {
    SearchStarts search_starts(question.slices());
    for (std::size_t slice = 0; slice < search_starts.size(); ++slice)
        for (std::size_t k = 0; k < search_starts_in_slice(question); ++k)
            search_starts[slice].push_back(
                question.point_at(slice, shuffled_rank(k) % question.starts_in_slice()));
    return search_starts;
}

std::vector<Entry> search_slice(const Question& question, const Catalogue& catalogue,
                                std::size_t slice, std::span<const std::uint64_t> points,
                                orbit::Pool& pool, const std::function<void()>& pause) {
    if (points.empty())
        return {};
    std::vector<orbit::Dynamics::Point> starts;
    for (const std::uint64_t point : points)
        starts.push_back(question.dynamics.point(question.grid.coordinates(point)));
    SliceAttractors slice_attractors(question, catalogue, slice);
    attractor::AttractorSearch(pool, question.options, pause)
        .explore(slice_attractors.registry, starts, question.most_attractors.count());
    std::vector<Entry> found;
    for (const attractor::CaptureRegion& region :
         std::span(slice_attractors.registry.regions()).subspan(slice_attractors.entries.size()))
        found.push_back({slice, region.attractor()});
    return found;
}

cluster::Outcome search_all_slices(const Question& question, const Tables& tables,
                                   Catalogue& catalogue, orbit::Pool& pool,
                                   survey::Session& session, const std::function<void()>& save) {
    using Cue = cluster::Pacer::Cue;
    const cluster::World& world = session.world;
    const auto rank = static_cast<std::size_t>(world.rank());
    const auto pause = [&] {
        if (session.pacer.cue() == Cue::stop)
            throw Interrupted();
    };
    const SearchStarts search_starts =
        catalogue.round == 0 ? first_search_starts(question)
                             : later_search_starts(question, tables, session, catalogue.searched);

    for (std::size_t saved = catalogue.searched; catalogue.searched < question.slices();) {
        const std::size_t wave =
            std::min<std::size_t>(world.size(), question.slices() - catalogue.searched);
        Catalogue own;
        bool interrupted = false;
        world.together([&] {
            try {
                if (const std::size_t slice = catalogue.searched + rank; rank < wave)
                    own.entries =
                        search_slice(question, catalogue, slice, search_starts[slice], pool, pause);
            } catch (const Interrupted&) {
                interrupted = true;
            }
        });
        if (!world.any(interrupted)) {
            gather(world, wave, own, question.dynamics.system(), catalogue.entries);
            catalogue.searched += wave;
        }
        const Cue cue = session.pacer.agreed_cue(world);
        if (cue == Cue::carry_on || catalogue.searched == question.slices())
            continue;
        if (std::exchange(saved, catalogue.searched) < catalogue.searched)
            save();
        session.pacer.checkpointed();
        if (cue == Cue::stop)
            return cluster::Outcome::stopped;
    }
    return cluster::Outcome::complete;
}

} // namespace trophic::analysis::basins
