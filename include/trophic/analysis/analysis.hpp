#pragma once

#include "trophic/analysis/csv.hpp"
#include "trophic/analysis/features.hpp"
#include "trophic/input/input.hpp"
#include "trophic/survey/survey.hpp"

#include <nlohmann/json_fwd.hpp>

#include <memory>

namespace trophic::analysis {

using Json = nlohmann::ordered_json;

struct Estimate {
    survey::Forecast time;   ///< on one core
    double memory_bytes = 0; ///< of one rank alone, besides the program itself
};

/// One question about one input.
///
/// The constructor checks the input and throws `InputError`. It is cheap and needs no MPI, since
/// `show`, `export` and `plot` make the analysis again from the input that the file holds.
class Analysis {
public:
    virtual ~Analysis() = default;

    /// The datasets of a new result file.
    [[nodiscard]] virtual std::vector<store::Dataset> datasets() const = 0;
    [[nodiscard]] virtual Estimate estimate() const = 0;

    /// Collective. The checks that cost too much for the constructor, or depend on the ranks. They
    /// come before the file is made or changed.
    virtual void admit(const cluster::World& /*world*/) const {}

    /// Collective. Computes whatever the file still lacks.
    virtual cluster::Outcome compute(survey::Session& session) const = 0;

    /// Whether what has been computed is worth keeping if `compute` finds the input to be bad.
    [[nodiscard]] virtual bool survives_bad_input() const { return true; }

    /// Whether `trophic resume` may lengthen `[run] duration`.
    [[nodiscard]] virtual bool extensible() const { return false; }
    /// Collective. Turns the file of a shorter run into a partial file of this one.
    virtual void extend(survey::Session& session) const { session.file.regrow(session.layout); }

    /// What the file holds, checked: `done`, the share of the work that is stored and sound, and
    /// the analysis's own members. Pictures are drawn from this and the file.
    [[nodiscard]] virtual Json summarise(const store::Reader& file) const = 0;
    /// Collective. The same, on the master, which by default reads the file alone.
    [[nodiscard]] virtual Json summarise_together(const survey::Readers& readers,
                                                  const store::Reader& file) const;
    /// Whatever else a picture needs that is not in the file, and is too long for a summary.
    [[nodiscard]] virtual Json annotate(const store::Reader& file) const;
    /// The parameters that it varies besides the axes of the grid.
    [[nodiscard]] virtual std::vector<std::string> varied_parameters() const { return {}; }
    /// A summary in words, each line ended.
    [[nodiscard]] virtual std::string describe(const Json& summary) const = 0;
    virtual void export_csv(const store::Reader& file, Csv& csv) const = 0;
};

/// An analysis whose result is large, so that the ranks share the reading for its summary.
class DistributedAnalysis : public Analysis {
public:
    [[nodiscard]] Json summarise(const store::Reader& file) const final;
    [[nodiscard]] Json summarise_together(const survey::Readers& readers,
                                          const store::Reader& file) const override = 0;
};

/// How the program comes to know an analysis; see `cli/registry.cpp`.
struct Registration {
    std::string name;
    /// An input with any other feature is refused before `make` sees it.
    std::vector<Feature> accepts;
    std::vector<input::Key> keys;
    /// `stored` is the result file, unless the input comes from the user. The input outlives the
    /// analysis.
    std::unique_ptr<Analysis> (*make)(input::Input& input, const store::Reader* stored);
};

/// The usual `Registration::make`.
template <class Kind>
std::unique_ptr<Analysis> make(input::Input& input, const store::Reader* stored) {
    if constexpr (std::is_constructible_v<Kind, input::Input&, const store::Reader*>)
        return std::make_unique<Kind>(input, stored);
    else
        return std::make_unique<Kind>(input);
}

} // namespace trophic::analysis
