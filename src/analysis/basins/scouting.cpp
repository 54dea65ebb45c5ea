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

std::optional<Catalogue> next_catalogue(const Question& question, const Tables& tables,
                                        Catalogue catalogue, orbit::Pool& pool,
                                        survey::Session& session) {
    const cluster::World& world = session.world;
    const auto ranks = static_cast<std::size_t>(world.size());
    const auto rank = static_cast<std::size_t>(world.rank());
    const auto pause = [&] {
        if (session.pacer.cue() == cluster::Pacer::Cue::stop)
            throw Interrupted();
    };
    Catalogue own;
    bool interrupted = false;
    world.together([&] {
        if (rank >= question.slices())
            return;
        const Scouts scouts = catalogue.round == 0
                                  ? first_scouts(question)
                                  : later_scouts(question, tables, session.file.reader());
        try {
            for (std::size_t slice = rank; slice < scouts.size(); slice += ranks)
                std::ranges::move(scout(question, catalogue, slice, scouts[slice], pool, pause),
                                  std::back_inserter(own.entries));
        } catch (const Interrupted&) {
            interrupted = true;
        }
    });
    if (world.any(interrupted))
        return {};

    const auto known = static_cast<std::ptrdiff_t>(catalogue.entries.size());
    for (std::size_t sender = 0; sender < std::min(ranks, question.slices()); ++sender) {
        std::string bytes = sender == rank ? own.pack() : "";
        world.broadcast(bytes, static_cast<int>(sender));
        std::ranges::move(Catalogue::unpack(bytes, question.variables.size()).entries,
                          std::back_inserter(catalogue.entries));
    }
    std::ranges::stable_sort(catalogue.entries.begin() + known, catalogue.entries.end(), {},
                             &Entry::slice);
    ++catalogue.round;
    return catalogue;
}

} // namespace trophic::analysis::basins
