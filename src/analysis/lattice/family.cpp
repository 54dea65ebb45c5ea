#include "family.hpp"

#include "lattice_solver.hpp"
#include "trophic/analysis/axes.hpp"
#include "trophic/analysis/summary.hpp"
#include "trophic/cluster/memory.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <numeric>

namespace trophic::analysis::spatial {
namespace {

constexpr auto stored_soundly = store::RecordTable::State::done;

Axes axes_beside_totals(const Setup& setup, const input::Grid& grid) {
    std::vector<std::string> reserved{"generation"};
    for (const std::string& name : setup.names)
        reserved.push_back(name + "_total");
    store::RootNames root(reserved);
    return {grid, root};
}

class Family final : public DistributedAnalysis {
public:
    Family(input::Input& input, const store::Reader* stored)
        : setup_(input, stored), grid_(input.grid()), axes_(axes_beside_totals(setup_, grid_)),
          generations_(store::counting_scale("generation", setup_.last_generation + 1)),
          table_(grid_.shape(), total_fields()) {}

    [[nodiscard]] std::vector<store::Dataset> datasets() const override {
        std::vector<store::Dataset> all = axes_.datasets();
        all.push_back(generations_);
        for (const auto& group : {table_.datasets(), setup_.constants()})
            all.insert(all.end(), group.begin(), group.end());
        return all;
    }

    [[nodiscard]] Estimate estimate() const override {
        const double bytes = check_members();
        const std::vector<std::uint64_t> points = spread(4);
        double seconds = 0;
        for (const std::uint64_t point : points)
            seconds += setup_.forecast(Member(setup_, grid_, point).coordinates);
        return {{seconds * static_cast<double>(grid_.size()) / static_cast<double>(points.size())},
                bytes};
    }

    void admit(const cluster::World& world) const override {
        const double available = cluster::memory_per_rank(world);
        world.on_master([&] { setup_.require_memory(check_members(), available); });
    }

    cluster::Outcome compute(survey::Session& session) const override {
        LatticeSolver solver(setup_, grid_, session.file.reader());
        return survey::conduct(session, {table_, "lattices"}, solver);
    }

    [[nodiscard]] Json summarise_together(const survey::Readers& readers,
                                          const store::Reader& file) const override {
        std::vector<double> own;
        std::uint64_t broken = 0;
        readers.scan(table_, file, [&](std::uint64_t point, auto state, auto record) {
            if (state != stored_soundly)
                return;
            std::ranges::copy(digest(point, record), std::back_inserter(own));
            broken += std::isnan(record.back()) ? 1 : 0;
        });
        broken = readers.sum(broken);
        const std::vector<double> digests = readers.gather(own);
        const std::size_t width = 1 + 2 * setup_.names.size();
        Json lattices = Json::array();
        for (std::size_t first = 0; first < digests.size(); first += width)
            lattices.push_back(summarise_member(std::span(digests).subspan(first, width)));
        std::sort(lattices.begin(), lattices.end(),
                  [](const Json& a, const Json& b) { return a["point"] < b["point"]; });
        Json summary{
            {"done", static_cast<double>(lattices.size()) / static_cast<double>(grid_.size())},
            {"rows", setup_.recipe.geometry.rows},
            {"columns", setup_.recipe.geometry.columns},
            {"generations", setup_.last_generation},
            {"axes", axes_.summary()},
            {"variables", setup_.names},
            {"broken", broken},
            {"lattices", std::move(lattices)}};
        setup_.report_step(summary);
        return summary;
    }

    [[nodiscard]] std::string describe(const Json& summary) const override {
        constexpr std::size_t most_listed = 24;
        const Json& lattices = summary.at("lattices");
        std::string text =
            fmt::format("  {} lattices of {} x {} sites, {} pending, {} broken down; totals at "
                        "generation {}:\n",
                        grid_.size(), setup_.recipe.geometry.rows, setup_.recipe.geometry.columns,
                        grid_.size() - lattices.size(), summary.at("broken").get<std::uint64_t>(),
                        setup_.last_generation);
        text += fmt::format("  {:>11} |{:>12}\n", fmt::join(axis_names(), " "),
                            fmt::join(setup_.names, ""));
        for (std::size_t k = 0; k < std::min(lattices.size(), most_listed); ++k) {
            const auto numbers = [&](const char* member) {
                std::vector<double> values;
                for (const Json& value : lattices[k].at(member))
                    values.push_back(value);
                return values;
            };
            text += fmt::format("  {:>11.6g} | {:>11.6g}\n", fmt::join(numbers("at"), " "),
                                fmt::join(numbers("totals"), " "));
        }
        if (lattices.size() > most_listed)
            text +=
                fmt::format("  and {} more; see 'trophic export'\n", lattices.size() - most_listed);
        return text + describe_step(summary);
    }

    void export_csv(const store::Reader& file, Csv& csv) const override {
        for (const store::Dataset& scale : axes_.datasets())
            csv << (scale.name == "status" ? "status_" : scale.name);
        csv << "generation";
        for (const std::string& name : setup_.names)
            csv << name + "_total";
        (csv << "status").end_row();
        table_.scan(file, [&](std::uint64_t point, auto state, std::span<const double> record) {
            const bool done = state == stored_soundly;
            for (std::uint64_t generation = 0; generation <= setup_.last_generation; ++generation) {
                axes_.export_point(point, csv);
                csv << static_cast<double>(generation);
                for (std::size_t i = 0; i < setup_.names.size(); ++i)
                    csv << (done ? record[table_.offset(i) + generation] : NAN);
                const char* outcome = std::isnan(record[generation]) ? "broken" : "done";
                (csv << (done ? outcome : "pending")).end_row();
            }
        });
    }

private:
    [[nodiscard]] std::vector<store::Dataset> total_fields() const {
        std::vector<store::Dataset> fields;
        for (const std::string& name : setup_.names)
            fields.push_back(axes_.field(name + "_total", store::Type::float64, "total of " + name,
                                         &generations_));
        return fields;
    }

    [[nodiscard]] std::vector<std::string> axis_names() const {
        std::vector<std::string> names;
        for (const input::Axis& axis : grid_.axes)
            names.push_back(axis.name);
        return names;
    }

    /// All the points, or `most` of them, evenly from the first to the last.
    [[nodiscard]] std::vector<std::uint64_t> spread(std::uint64_t most) const {
        std::vector<std::uint64_t> points(std::min(most, grid_.size()));
        for (std::size_t k = 1; k < points.size(); ++k)
            points[k] = k * (grid_.size() - 1) / (points.size() - 1);
        return points;
    }

    /// Looks for bad input at as many points as take a moment; each is checked in full when its
    /// turn comes. Returns the most memory that any of them needs.
    [[nodiscard]] double check_members() const {
        constexpr double most_sites = 1e7;
        double bytes = 0;
        double sites = 0;
        for (const std::uint64_t point : spread(1000)) {
            const Member member(setup_, grid_, point);
            bytes = std::max(bytes, member.plan.bytes(1));
            if (sites < most_sites)
                setup_.check_briefly(member.plan, point);
            sites += member.plan.geometry.sites();
        }
        return bytes + survey::buffer_bytes +
               2.0 * sizeof(double) * static_cast<double>(table_.width());
    }

    /// A lattice's point, then its last totals, then its mean totals.
    [[nodiscard]] std::vector<double> digest(std::uint64_t point,
                                             std::span<const double> record) const {
        const std::size_t n = setup_.names.size();
        std::vector<double> numbers(1 + 2 * n, static_cast<double>(point));
        for (std::size_t i = 0; i < n; ++i) {
            const auto observed = record.subspan(table_.offset(i), setup_.last_generation + 1)
                                      .subspan(setup_.transient);
            numbers[1 + i] = observed.back();
            numbers[1 + n + i] = std::accumulate(observed.begin(), observed.end(), 0.0) /
                                 static_cast<double>(observed.size());
        }
        return numbers;
    }

    [[nodiscard]] Json summarise_member(std::span<const double> numbers) const {
        const std::size_t n = setup_.names.size();
        const auto point = static_cast<std::uint64_t>(numbers[0]);
        return {{"point", point},
                {"at", keyed(axis_names(), grid_.coordinates(point))},
                {"totals", keyed(setup_.names, numbers.subspan(1, n))},
                {"mean_totals", keyed(setup_.names, numbers.subspan(1 + n))}};
    }

    Setup setup_;
    const input::Grid& grid_;
    Axes axes_;
    store::Dataset generations_;
    store::RecordTable table_;
};

} // namespace

std::unique_ptr<Analysis> make_family(input::Input& input, const store::Reader* stored) {
    return std::make_unique<Family>(input, stored);
}

} // namespace trophic::analysis::spatial
