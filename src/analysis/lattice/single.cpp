#include "single.hpp"

#include "report.hpp"
#include "time_loop.hpp"
#include "trophic/cluster/memory.hpp"
#include "xdmf.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace trophic::analysis::spatial {
namespace {

class Single final : public DistributedAnalysis {
public:
    Single(input::Input& input, const store::Reader* stored)
        : setup_(input, stored), plan_(setup_.recipe, {}, setup_.noise_key(0)), archive_(setup_) {}

    [[nodiscard]] std::vector<store::Dataset> datasets() const override {
        std::vector<store::Dataset> all = archive_.datasets();
        for (const auto& group : {setup_.constants(), kernels()})
            all.insert(all.end(), group.begin(), group.end());
        return all;
    }

    [[nodiscard]] Estimate estimate() const override {
        setup_.check_briefly(plan_, 0);
        return {{setup_.forecast({})}, plan_.bytes(1)};
    }

    void admit(const cluster::World& world) const override {
        const double available = cluster::memory_per_rank(world);
        world.together([&] { setup_.require_memory(plan_.bytes(world.size()), available); });
        // Until the file is made, the master alone has the rasters.
        const std::int64_t rows = plan_.geometry.rows;
        const std::int64_t share = setup_.rasters().empty() ? rows / world.size() + 1 : rows;
        const lattice::Range own{share * world.rank(), share * (world.rank() + 1)};
        world.together([&] { plan_.check(setup_.landscape(0), own.within({0, rows})); });
    }

    cluster::Outcome compute(survey::Session& session) const override {
        session.world.on_master(
            [&] { write_xdmf(session.file.reader().path(), setup_, archive_); });
        return run_time_loop(setup_, plan_, archive_, session);
    }

    [[nodiscard]] bool extensible() const override { return !plan_.continuum; }

    /// The old ending is dropped, and so is the old last snapshot unless it was due anyway.
    void extend(survey::Session& session) const override {
        store::Layout layout;
        session.world.on_master([&] {
            const std::vector<double> old = session.file.reader().constants("snapshot");
            const bool due =
                old.back() == static_cast<double>(setup_.timetable.snapshots[old.size() - 1]);
            layout = session.layout;
            for (store::Dataset& dataset : layout.datasets) {
                if (dataset.shape.empty())
                    dataset.inherited = 0;
                if (dataset.name == Archive::snapshot_markers || dataset.dimensions.size() == 3)
                    dataset.inherited = old.size() - (due ? 0 : 1);
            }
        });
        session.file.regrow(layout);
    }

    [[nodiscard]] Json summarise_together(const survey::Readers& readers,
                                          const store::Reader& file) const override {
        const Archive::Audit audit = archive_.audit(file, readers);
        Json summary;
        readers.on_master(
            [&] { summary = summarise_lattice(setup_, plan_, archive_, file, audit); });
        setup_.report_step(summary);
        summary["kernels"] = Json::array();
        for (const store::Dataset& kernel : kernels())
            summary["kernels"].push_back(
                {{"stage", std::get<std::string>(kernel.attributes.at("stage"))},
                 {"dataset", kernel.name}});
        return summary;
    }

    [[nodiscard]] Json annotate(const store::Reader& /*file*/) const override {
        Json notes{{"chosen", setup_.timetable.labels(setup_.timetable.chosen_snapshots)}};
        for (std::size_t i = 0; i < archive_.fields.size(); ++i)
            notes["fields"].emplace(setup_.field_name(i), archive_.fields[i]);
        return notes;
    }

    [[nodiscard]] std::string describe(const Json& summary) const override {
        return describe_lattice(setup_, summary) + describe_step(summary);
    }

    void export_csv(const store::Reader& file, Csv& csv) const override {
        export_lattice(setup_, archive_, file, csv);
    }

private:
    /// The table of each kernel that is the same everywhere.
    [[nodiscard]] std::vector<store::Dataset> kernels() const {
        std::vector<store::Dataset> tables;
        for (const lattice::Plan::Dispersal& dispersal : plan_.dispersals) {
            if (!dispersal.kernel)
                continue;
            const auto [dy, dx] = dispersal.kernel->reach;
            tables.push_back({.name = fmt::format("input/kernel_{}", tables.size()),
                              .shape = {static_cast<std::uint64_t>(2 * dy + 1),
                                        static_cast<std::uint64_t>(2 * dx + 1)},
                              .attributes = {{"stage", dispersal.stage}},
                              .values = dispersal.kernel->weights});
        }
        return tables;
    }

    Setup setup_;
    lattice::Plan plan_;
    Archive archive_;
};

} // namespace

std::unique_ptr<Analysis> make_single(input::Input& input, const store::Reader* stored) {
    return std::make_unique<Single>(input, stored);
}

} // namespace trophic::analysis::spatial
