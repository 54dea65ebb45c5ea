#include "trophic/store/records.hpp"

#include "trophic/store/checksum.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace trophic::store {
namespace {

std::uint64_t record_marker(std::uint64_t point, std::span<const double> record) {
    return marker(checksum(record, point * record.size()));
}

} // namespace

RecordTable::RecordTable(Shape grid, std::vector<Dataset> fields, std::string markers)
    : grid_(std::move(grid)), fields_(std::move(fields)), stacks_(find_stacks(fields_)),
      markers_(std::move(markers)), offsets_{0} {
    for (const Dataset& field : fields_) {
        const auto grid_axes = static_cast<std::ptrdiff_t>(grid_.size());
        offsets_.push_back(offsets_.back() +
                           volume({field.shape.begin() + grid_axes, field.shape.end()}));
    }
    constexpr std::uint64_t large_write = 256U << 10U;
    constexpr double large_share = 0.95;
    constexpr std::uint64_t most_held_bytes = 48U << 20U;
    const auto share_in_large_writes = [&] {
        double all = sizeof(Marker::value);
        double large = stripe_size_ * sizeof(Marker::value) >= large_write ? all : 0;
        for (const Stack& stack : stacks_) {
            const std::uint64_t bytes = size_of(stack) * bytes_of(fields_[stack.members[0]].type);
            all += static_cast<double>(bytes);
            large += stripe_size_ * bytes >= large_write ? static_cast<double>(bytes) : 0;
        }
        return large / all;
    };
    while (share_in_large_writes() < large_share &&
           2 * stripe_size_ * width() * sizeof(double) <= most_held_bytes)
        stripe_size_ *= 2;
}

std::size_t RecordTable::size_of(const Stack& stack) const {
    return (offsets_[stack.members[0] + 1] - offsets_[stack.members[0]]) * volume(stack.lengths);
}

template <typename Visit>
void RecordTable::each_value(const Stack& stack, Visit visit) const {
    const std::uint64_t depth = volume(stack.lengths);
    for (std::size_t m = 0; m < stack.members.size(); ++m) {
        const std::size_t first = offsets_[stack.members[m]];
        for (std::size_t k = 0; first + k < offsets_[stack.members[m] + 1]; ++k)
            visit(k * depth + stack.slots[m], first + k);
    }
}

std::vector<Dataset> RecordTable::datasets() const {
    std::vector<Dataset> all = fields_;
    all.push_back({markers_, Type::uint64, grid_});
    return all;
}

Selection RecordTable::select(std::span<const std::uint64_t> rising_points) const {
    Selection boxes;
    for (std::size_t first = 0, last = 1; first < rising_points.size(); first = last++) {
        while (last < rising_points.size() && rising_points[last] == rising_points[last - 1] + 1)
            ++last;
        std::ranges::move(select_run(grid_, rising_points[first], last - first),
                          std::back_inserter(boxes));
    }
    return boxes;
}

std::vector<RecordTable::Marker> RecordTable::write_values(Writer& file,
                                                           std::span<const std::uint64_t> points,
                                                           std::span<const double> records) const {
    std::vector<std::size_t> order(points.size());
    std::iota(order.begin(), order.end(), 0);
    std::ranges::sort(order, {}, [&](std::size_t i) { return points[i]; });
    std::vector<std::uint64_t> rising;
    std::vector<Marker> markers;
    for (const std::size_t i : order) {
        rising.push_back(points[i]);
        markers.push_back(
            {points[i], record_marker(points[i], records.subspan(i * width(), width()))});
    }
    const Selection part = select(rising);
    std::vector<double> values;
    for (const Stack& stack : stacks_) {
        const std::size_t size = size_of(stack);
        values.assign(order.size() * size, NAN);
        each_value(stack, [&](std::size_t stored, std::size_t recorded) {
            for (std::size_t i = 0; i < order.size(); ++i)
                values[i * size + stored] = records[order[i] * width() + recorded];
        });
        file.write(stack.name, part, values);
    }
    return markers;
}

void RecordTable::write_markers(Writer& file, std::vector<Marker> markers) const {
    std::ranges::sort(markers, {}, &Marker::point);
    std::vector<std::uint64_t> points;
    std::vector<std::uint64_t> words;
    for (const Marker& marker : markers) {
        points.push_back(marker.point);
        words.push_back(marker.value);
    }
    file.flush();
    file.write(markers_, select(points), words);
    file.flush();
}

void RecordTable::retract(Writer& file, std::span<const std::uint64_t> points) const {
    file.write(markers_, select(points), std::vector<std::uint64_t>(points.size(), 0));
    file.flush();
}

std::vector<std::uint64_t> RecordTable::read_markers(const Reader& file, std::uint64_t first,
                                                     std::uint64_t count) const {
    return file.read_words(markers_, select_run(grid_, first, count));
}

RecordTable::Block RecordTable::read(const Reader& file, std::uint64_t first,
                                     std::uint64_t count) const {
    // Markers first: in a live file, the values of a marked point are then already there.
    const std::vector<std::uint64_t> markers = read_markers(file, first, count);
    Block block{std::vector(count, State::pending), std::vector<double>(count * width())};
    if (std::ranges::all_of(markers, [](std::uint64_t mark) { return mark == 0; }))
        return block;
    const Selection part = select_run(grid_, first, count);
    for (const Stack& stack : stacks_) {
        const std::size_t size = size_of(stack);
        const std::vector<double> values = file.read(stack.name, part);
        each_value(stack, [&](std::size_t stored, std::size_t recorded) {
            for (std::size_t i = 0; i < count; ++i)
                block.values[i * width() + recorded] = values.at(i * size + stored);
        });
    }
    for (std::size_t i = 0; i < count; ++i) {
        const auto record = std::span(block.values).subspan(i * width(), width());
        if (markers[i] != 0)
            block.states[i] =
                markers[i] == record_marker(first + i, record) ? State::done : State::damaged;
    }
    return block;
}

void RecordTable::scan(const Reader& file, const Visitor& visit, std::uint64_t first,
                       std::uint64_t last) const {
    for (last = std::min(last, points()); first < last; first += block_size()) {
        const Block block = read(file, first, std::min(block_size(), last - first));
        for (std::size_t i = 0; i < block.states.size(); ++i)
            visit(first + i, block.states[i],
                  std::span(block.values).subspan(i * width(), width()));
    }
}

} // namespace trophic::store
