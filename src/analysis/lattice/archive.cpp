#include "archive.hpp"

#include "trophic/store/checksum.hpp"

#include <algorithm>

namespace trophic::analysis::spatial {
namespace {

using store::Dataset;
using RecordState = store::RecordTable::State;

constexpr std::size_t sides = std::tuple_size_v<lattice::Extent>;
constexpr std::size_t count_width = 3 + sides;

/// Also lists the `fields` of a snapshot.
std::vector<Archive::Names> claim_names(const Setup& setup, std::vector<std::string>& fields) {
    const std::vector<std::string>& variables = setup.names;
    std::vector<std::string> scales{setup.timetable.unit(), "snapshot", "row", "column", "side"};
    if (setup.recipe.transport)
        scales.insert(scales.end(), {"position_x", "position_y"});
    store::RootNames root(scales);
    std::vector<Archive::Names> names;
    for (const std::string& name : variables)
        names.push_back({"", root.claim(name + "_total"), root.claim(name + "_variance"),
                         root.claim(name + "_occupied"), root.claim(name + "_extent"),
                         root.claim(name + "_change")});
    for (std::size_t i = 0; i < variables.size(); ++i)
        fields.push_back(names[i].field = root.claim(variables[i]));
    for (const std::string& output : setup.outputs.names)
        fields.push_back(root.claim(output));
    return names;
}

Dataset reals(std::string name, store::Shape shape, std::vector<std::string> dimensions,
              std::string long_name) {
    return {std::move(name),
            store::Type::float64,
            std::move(shape),
            std::move(dimensions),
            {{"long_name", std::move(long_name)}}};
}

store::RecordTable history_table(const Setup& setup, const std::vector<Archive::Names>& names) {
    const std::uint64_t length = setup.timetable.last_generation + 1;
    std::vector<Dataset> fields;
    for (std::size_t i = 0; i < names.size(); ++i) {
        const auto series = [&](const std::string& name, const char* meaning) {
            fields.push_back(
                reals(name, {length}, {setup.timetable.unit()}, meaning + setup.names[i]));
        };
        series(names[i].total, "total of ");
        series(names[i].variance, "spatial variance of ");
        series(names[i].occupied, "share of the sites occupied by ");
        fields.push_back(reals(names[i].extent, {length, sides}, {setup.timetable.unit(), "side"},
                               "bounds of the sites occupied by " + setup.names[i]));
    }
    return {{length}, std::move(fields), "checkpoint/generations"};
}

store::RecordTable ending_table(const Setup& setup, const std::vector<Archive::Names>& names) {
    std::vector<Dataset> fields;
    for (std::size_t i = 0; i < names.size(); ++i)
        fields.push_back(
            reals(names[i].change, {}, {},
                  "largest relative change of " + setup.names[i] + " in the last generation"));
    return {{}, std::move(fields), "checkpoint/ending"};
}

} // namespace

Archive::Archive(const Setup& setup)
    : names(claim_names(setup, fields)),
      state{names.size(), static_cast<std::uint64_t>(setup.recipe.geometry.rows),
            static_cast<std::uint64_t>(setup.recipe.geometry.columns)},
      history(history_table(setup, names)), ending(ending_table(setup, names)), setup_(setup) {}

std::vector<Dataset> Archive::datasets() const {
    const std::vector<std::uint64_t>& snapshots = setup_.timetable.snapshots;
    std::vector<Dataset> all{
        setup_.timetable.scale(),
        store::scale("snapshot", setup_.timetable.labels(snapshots),
                     setup_.recipe.transport ? store::Type::float64 : store::Type::int64),
        store::counting_scale("row", state[1]), store::counting_scale("column", state[2]),
        store::counting_scale("side", sides)
            .with_flags({"first_row", "last_row", "first_column", "last_column"})};
    all[1].attributes["long_name"] = setup_.timetable.unit();
    for (const auto& [name, scale, length] :
         {std::tuple{"position_y", "row", state[1]}, {"position_x", "column", state[2]}}) {
        if (!setup_.recipe.transport)
            break;
        std::vector<double>& centres =
            all.emplace_back(reals(name, {length}, {scale}, "centre of the site")).values.emplace();
        while (centres.size() < length)
            centres.push_back((static_cast<double>(centres.size()) + 0.5) * setup_.spacing());
    }
    for (std::size_t i = 0; i < fields.size(); ++i)
        all.push_back(reals(fields[i], {snapshots.size(), state[1], state[2]},
                            {"snapshot", "row", "column"}, setup_.field_name(i)));
    all.push_back({snapshot_markers, store::Type::uint64, {snapshots.size()}});
    for (const auto& group : {history.datasets(), ending.datasets(), slots().datasets()})
        all.insert(all.end(), group.begin(), group.end());
    return all;
}

void Archive::append(const lattice::Count& count, std::vector<double>& record) {
    record.insert(record.end(), {count.total, count.variance, count.occupied});
    record.insert(record.end(), count.extent.begin(), count.extent.end());
}

lattice::Count Archive::count_in(std::span<const double> record, std::size_t variable) {
    const std::span<const double> own = record.subspan(variable * count_width, count_width);
    return {own[0], own[1], own[2], {own[3], own[4], own[5], own[6]}};
}

std::uint64_t Archive::snapshot_marker(std::size_t n, std::uint64_t checksum) const {
    return store::marker(checksum +
                         store::checksum_term(setup_.timetable.snapshots[n], store::volume(state)));
}

std::uint64_t Archive::checksum_of_sites(const store::Reader& file, std::size_t n,
                                         std::uint64_t first, std::uint64_t last) const {
    const store::Shape field{state[1], state[2]};
    std::uint64_t sum = 0;
    for (std::size_t i = 0; i < fields.size(); ++i) {
        std::uint64_t site = first;
        for (const store::Hyperslab& box : store::select_run(field, first, last - first)) {
            sum += store::checksum(file.read(fields[i], store::in_layer(n, box)),
                                   i * store::volume(field) + site);
            site += store::volume(box.count);
        }
    }
    return sum;
}

std::uint64_t Archive::Audit::unbroken() const {
    return static_cast<std::uint64_t>(std::find(sound.begin(), sound.end(), false) - sound.begin());
}

Archive::Audit Archive::audit(const store::Reader& file, const survey::Readers& readers) const {
    Audit audit;
    std::vector<std::uint64_t> flaws(setup_.timetable.last_generation + 1);
    const auto record_state = [&](std::uint64_t generation, RecordState found) {
        flaws[generation] += found == RecordState::done ? 0 : 1;
        audit.damaged += found == RecordState::damaged ? 1 : 0;
    };
    readers.scan(history, file,
                 [&](auto generation, auto found, auto) { record_state(generation, found); });
    readers.sum(flaws);
    audit.damaged = readers.sum(audit.damaged);
    std::vector<std::uint64_t> markers;
    std::vector<std::uint64_t> sums(setup_.timetable.snapshots.size());
    readers.together([&] {
        record_state(setup_.timetable.last_generation, ending.read(file, 0, 1).states[0]);
        markers = file.read_words(snapshot_markers, {store::Hyperslab{}});
    });
    // A rank reads 1 MB of a field at a time.
    constexpr std::uint64_t block_sites = 1U << 17U;
    const std::uint64_t sites = state[1] * state[2];
    const std::uint64_t blocks = (sites + block_sites - 1) / block_sites;
    readers.share_out(sums.size() * blocks, 1, [&](std::uint64_t block, std::uint64_t) {
        const std::uint64_t first = block % blocks * block_sites;
        if (const std::size_t n = block / blocks; markers[n] != 0)
            sums[n] += checksum_of_sites(file, n, first, std::min(sites, first + block_sites));
    });
    readers.sum(sums);
    for (std::size_t n = 0; n < sums.size(); ++n)
        if (markers[n] != snapshot_marker(n, sums[n]))
            record_state(setup_.timetable.snapshots[n],
                         markers[n] == 0 ? RecordState::pending : RecordState::damaged);
    for (const std::uint64_t count : flaws)
        audit.sound.push_back(count == 0);
    return audit;
}

} // namespace trophic::analysis::spatial
