#include "trophic/analysis/fit/fit.hpp"

#include "records.hpp"
#include "trophic/analysis/runs.hpp"

namespace trophic::analysis {
namespace fit {
namespace {

class Fit final : public Analysis {
public:
    Fit(input::Input& input, const store::Reader* stored)
        : question_(input, stored), records_(question_), version_(store::version_of(stored)) {}

    [[nodiscard]] std::vector<store::Dataset> datasets() const override {
        std::vector<store::Dataset> all = question_.data.datasets(version_);
        std::ranges::move(records_.datasets(), std::back_inserter(all));
        return all;
    }

    /// The least, by counting: how many steps a descent takes shows only as it goes.
    [[nodiscard]] Estimate estimate() const override {
        constexpr double seconds_for_each_slope = 2e-5;
        const std::size_t slopes =
            question_.data.rows() * question_.system.dimension() * question_.free;
        return {{seconds_for_each_slope * static_cast<double>(slopes * question_.starts), true},
                1e7};
    }

    [[nodiscard]] bool survives_bad_input() const override { return false; }

    cluster::Outcome compute(survey::Session& session) const override {
        Likelihood likelihood(question_);
        const std::optional<Outcome> outcome =
            compute_records(question_, records_, likelihood, session);
        if (!outcome)
            return cluster::Outcome::stopped;
        Findings findings;
        session.world.on_master([&] { findings = conclude(question_, likelihood, *outcome); });
        store_findings(session, findings);
        return cluster::Outcome::complete;
    }

    [[nodiscard]] Json summarise(const store::Reader& file) const override {
        double jobs = 0;
        double lacking = 0;
        for (const auto* table : {&records_.starts, &records_.profiles}) {
            jobs += *table ? static_cast<double>((*table)->points()) : 0;
            lacking += *table ? static_cast<double>(pending_points(**table, file).size()) : 0;
        }
        const Json pending{{"done", (jobs - lacking) / (jobs + 1)},
                           {"parameters", Json::object()},
                           {"standard_errors", Json::object()},
                           {"sum_of_squares", nullptr}};
        return lacking > 0 ? pending : stored_summary(file, pending);
    }

    [[nodiscard]] std::vector<std::string> varied_parameters() const override {
        std::vector<std::string> names;
        for (const Unknown& unknown : question_.unknowns)
            names.push_back(unknown.name.substr(0, unknown.name.find('@')));
        return names;
    }

    [[nodiscard]] std::string describe(const Json& summary) const override {
        return describe_fit(summary);
    }
    void export_csv(const store::Reader& file, Csv& csv) const override {
        export_fit(summarise(file), file, csv);
    }

private:
    Question question_;
    Records records_;
    int version_;
};

std::vector<input::Key> keys() {
    using Type = input::Key::Type;
    // clang-format off
    return {
        {"fit", "data", Type::text, "",
         "A table, relative to this file, or several with commas between them. Without `[observe]`, "
         "the columns are matched to the variables by name."},
        {"fit", "time", Type::text, "",
         "The column of times or dates; by default the first."},
        {"fit", "dates", Type::choice, "",
         "How to read dates such as 01/03/2021, where they could be either.",
         {"day-first", "month-first"}},
        {"fit", "clock", Type::choice, "first-row",
         "Whether `t` is 0 at the first row, or is the table's own time.", {"first-row", "table"}},
        {"fit", "series", Type::text, "",
         "A column whose values part the rows into replicates, each with an orbit of its own."},
        {"fit", "initial", Type::choice, "model",
         "Whether each series starts from `[initial]`, or from its first row where that has a value.",
         {"model", "table"}},
        {"fit", "free", Type::text, "",
         "The parameters to estimate, and the variables whose initial values are. Without any, the "
         "model is only compared with the data."},
        {"fit", "bounds", Type::text, "",
         "Inequalities joined by `and`, such as `0 <= a <= 2 and b >= 0`."},
        {"fit", "scale", Type::choice, "plain",
         "Whether least squares takes differences, or differences of logarithms.", {"plain", "log"}},
        {"fit", "starts", Type::count, "16",
         "How many descents to make. The first is from the input's own values."},
        {"fit", "intervals", Type::choice, "true",
         "Whether to find intervals by profile likelihood.", {"true", "false"}},
    };
    // clang-format on
}

} // namespace
} // namespace fit

Registration fit_registration() {
    return {"fit",
            {Feature::forcing, Feature::series, Feature::timed_events, Feature::state_events,
             Feature::extinction, Feature::angles, Feature::indices, Feature::discrete_time},
            fit::keys(),
            make<fit::Fit>};
}

} // namespace trophic::analysis
