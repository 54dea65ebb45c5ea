#include "invasion_table.hpp"
#include "question.hpp"
#include "trophic/analysis/assembly.hpp"
#include "trophic/analysis/summary.hpp"

#include <fmt/format.h>

#include <cfloat>

namespace trophic::analysis::persistence {
namespace {

/// The one community that the initial values lead to, and its invaders.
class Assembled final : public InvasionTable {
public:
    explicit Assembled(input::Input& input) : input_(input), assembly_(input, read_species(input)) {
        for (const input::Axis& axis : input.grid().axes)
            throw model::InputError(
                axis.source,
                fmt::format("persistence takes a grid for at most {} species; analysis "
                            "= sweep gives the richness at each point",
                            most_species));
    }

private:
    [[nodiscard]] std::optional<Findings> explore(const cluster::World& /*world*/,
                                                  const Interrupted& interrupted,
                                                  Memory& /*memory*/) const override {
        const std::optional<Assembly::Community> community = assembly_.assemble({}, interrupted);
        if (interrupted())
            return {};
        if (!community)
            throw model::InputError(input_["run.analysis"].source,
                                    "the orbit from the initial values diverges or stalls, so it "
                                    "reaches no community; analysis = trajectory shows how");
        Findings findings{summary_of(*community)};
        Vector rates(assembly_.species.size(), NAN);
        for (const Assembly::Invasion& invasion : community->invasions)
            rates[invasion.species] = invasion.rate;
        findings.datasets = {store::counting_scale("community", 1),
                             store::counting_scale("species", rates.size())};
        findings.add("invasion_rate", "mean growth rate per head when rare",
                     {"community", "species"}, rates);
        return findings;
    }

    [[nodiscard]] Json summary_of(const Assembly::Community& community) const {
        const attractor::Classification& reached = community.classification;
        const std::vector<std::string> variables = input_.model().variable_names();
        const auto shut_out = static_cast<std::size_t>(std::ranges::count_if(
            community.invasions, [](const Assembly::Invasion& i) { return i.rate < -i.error; }));
        const bool closed = shut_out > 0 && shut_out == community.invasions.size() &&
                            reached.regime != attractor::Regime::undecided;
        Json summary{{"persistent", closed ? Json(false) : Json()},
                     {"reason",
                      fmt::format("{} of the {} species remain, and {} of the others cannot invade",
                                  community.residents.size(), assembly_.species.size(), shut_out)},
                     {"exhaustive", false},
                     {"notes", Json::array({Assembly::caveat})}};
        for (const char* list : {"species", "ring", "invasions"})
            summary[list] = Json::array();
        for (std::size_t k = 0; k < assembly_.species.size(); ++k)
            summary["species"].push_back(assembly_.name_of(k));
        Json residents = Json::array();
        for (const std::size_t k : community.residents)
            residents.push_back(assembly_.name_of(k));
        for (const Assembly::Invasion& invasion : community.invasions)
            summary["invasions"].push_back({{"resident", residents},
                                            {"invader", assembly_.name_of(invasion.species)},
                                            {"rate", std::clamp(invasion.rate, -DBL_MAX, DBL_MAX)},
                                            {"error", invasion.error},
                                            {"community", 0}});
        summary["communities"][0] = {
            {"resident", residents},
            {"regime", attractor::regime_names[static_cast<std::size_t>(reached.regime)]},
            {"state", keyed(variables, reached.state)},
            {"mean", keyed(variables, reached.mean)}};
        if (reached.regime == attractor::Regime::undecided)
            summary["notes"].push_back("the orbit has not settled, so some residents may yet be "
                                       "lost; try a longer transient");
        return summary;
    }

    const input::Input& input_;
    Assembly assembly_;
};

} // namespace

std::unique_ptr<Analysis> make_assembled(input::Input& input) {
    return std::make_unique<Assembled>(input);
}

} // namespace trophic::analysis::persistence
