#include "invasion_table.hpp"
#include "random_environment.hpp"
#include "trophic/analysis/summary.hpp"
#include "trophic/cluster/progress.hpp"
#include "verdict.hpp"

#include <fmt/format.h>

#include <cfloat>

namespace trophic::analysis::persistence {
namespace {

class Single final : public InvasionTable {
public:
    explicit Single(input::Input& input) : question_(input) {}

private:
    [[nodiscard]] std::optional<Findings> explore(const cluster::World& world,
                                                  const Interrupted& interrupted,
                                                  Memory& /*memory*/) const override {
        std::optional<Findings> findings;
        cluster::Progress progress(world, "sets of residents", question_.everyone());
        std::uint64_t done = 0;
        if (question_.noise) {
            NoisyBoundarySearch search(question_);
            Boundary boundary;
            stochastic::Job job;
            job.begin(search.explore(job, 0, boundary, [&] { progress.update(++done); }));
            while (job.is_running() && !interrupted())
                job.run(0);
            return job.is_running() ? findings : findings_of(boundary);
        }
        BoundarySearch boundary_search(question_);
        orbit::Pool pool(question_.dynamics, question_.names.size(), /*lone=*/true);
        pool.add(orbit::make_controller(
            [&](orbit::OrbitHandle& handle) {
                return boundary_search.explore(handle, {}, [&] { progress.update(++done); });
            },
            [&](const Boundary& boundary) { findings = findings_of(boundary); }));
        while (!pool.empty() && !interrupted())
            pool.advance();
        return findings;
    }

    [[nodiscard]] Json summary_of(const Boundary& boundary) const {
        const Verdict verdict = judge(question_, boundary);
        const std::vector<std::string> species = question_.names_of(question_.everyone());
        Json summary{{"persistent", verdict.persistent ? Json(*verdict.persistent) : Json()},
                     {"reason", verdict.reason},
                     {"species", species}};
        for (const char* list : {"ring", "communities", "invasions", "notes"})
            summary[list] = Json::array();
        if (question_.noise) {
            StepReport steps;
            steps.add(boundary.step_values);
            steps.write({}, summary);
        }
        for (const SpeciesSet species_set : verdict.ring)
            summary["ring"].push_back(question_.names_of(species_set));
        for (const Community& community : boundary.communities) {
            const std::vector<std::string> residents = question_.names_of(community.residents);
            for (std::size_t k = 0; k < species.size(); ++k)
                if (!has(community.residents, k))
                    summary["invasions"].push_back(
                        {{"resident", residents},
                         {"invader", species[k]},
                         {"rate", std::clamp(community.rates[k].value, -DBL_MAX, DBL_MAX)},
                         {"error", community.rates[k].error},
                         {"community", summary["communities"].size()}});
            summary["communities"].push_back(
                {{"resident", residents},
                 {"regime", attractor::regime_names[static_cast<std::size_t>(
                                community.classification.regime)]},
                 {"state", keyed(question_.names, community.classification.state)},
                 {"mean", keyed(question_.names, community.classification.mean)}});
        }
        for (const Community& saddle : boundary.saddles)
            if (verdict.persistent.value_or(false) && is_closed(saddle))
                summary["notes"].push_back(fmt::format(
                    "nothing can invade the unstable equilibrium at {}, so exceptional "
                    "starts that lead exactly there do lose species",
                    describe_values(keyed(question_.names, saddle.classification.state))));
        return summary;
    }

    [[nodiscard]] Findings findings_of(const Boundary& boundary) const {
        Findings findings{summary_of(boundary)};
        if (boundary.communities.empty())
            return findings;
        Vector rates;
        for (const Community& community : boundary.communities)
            for (const Rate& rate : community.rates)
                rates.push_back(rate.value);
        findings.datasets = {store::counting_scale("community", boundary.communities.size()),
                             store::counting_scale("species", question_.species.size())};
        findings.add("invasion_rate", "mean growth rate per head when rare",
                     {"community", "species"}, rates);
        return findings;
    }

    Question question_;
};

} // namespace

std::unique_ptr<Analysis> make_single(input::Input& input) {
    return std::make_unique<Single>(input);
}

} // namespace trophic::analysis::persistence
