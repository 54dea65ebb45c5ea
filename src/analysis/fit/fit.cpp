#include "trophic/analysis/fit/fit.hpp"

#include "report.hpp"
#include "trophic/analysis/runs.hpp"

namespace trophic::analysis {
namespace fit {
namespace {

class Descents final : public survey::Solver {
public:
    explicit Descents(Fitter& fitter) : fitter_(fitter) {}

    void work(survey::JobQueue& queue) override {
        if (const std::optional<std::uint64_t> start = queue.next_job()) {
            const Vector end = fitter_.descend(*start);
            std::ranges::copy(end, queue.record(*start).begin());
        }
    }
    [[nodiscard]] bool busy() const override { return false; }

private:
    Fitter& fitter_;
};

/// The starts are the points of a survey. When all are stored, the master examines the best.
class Fit final : public Analysis {
public:
    Fit(input::Input& input, const store::Reader* stored)
        : question_(input, stored),
          table_({question_.starts}, {{.name = "start_sum_of_squares",
                                       .shape = {question_.starts},
                                       .dimensions = {"start"}},
                                      {.name = "start_estimate",
                                       .shape = {question_.starts, question_.unknowns.size()},
                                       .dimensions = {"start", "unknown"}}}) {}

    [[nodiscard]] std::vector<store::Dataset> datasets() const override {
        std::vector<store::Dataset> all{
            question_.data.dataset(), store::counting_scale("start", question_.starts),
            store::counting_scale("unknown", question_.unknowns.size())};
        std::ranges::copy(table_.datasets(), std::back_inserter(all));
        return all;
    }

    /// Counted, not timed: a descent starts PETSc, and so MPI.
    [[nodiscard]] Estimate estimate() const override {
        constexpr double seconds_for_each_slope = 2e-5;
        const std::size_t slopes =
            question_.data.rows() * question_.variables.size() * question_.unknowns.size();
        return {{seconds_for_each_slope * static_cast<double>(slopes * question_.starts), true},
                1e7};
    }

    [[nodiscard]] bool survives_bad_input() const override { return false; }

    cluster::Outcome compute(survey::Session& session) const override {
        Fitter fitter(question_);
        Descents descents(fitter);
        if (survey::conduct(session, {table_, "starts"}, descents) == cluster::Outcome::stopped)
            return cluster::Outcome::stopped;
        Findings findings;
        session.world.on_master([&] {
            findings = conclude(question_, fitter,
                                table_.read(session.file.reader(), 0, table_.points()).values);
        });
        store_findings(session, findings);
        return cluster::Outcome::complete;
    }

    [[nodiscard]] Json summarise(const store::Reader& file) const override {
        const auto starts = static_cast<double>(table_.points());
        const auto lacking = static_cast<double>(pending_points(table_, file).size());
        const Json pending{{"done", (starts - lacking) / (starts + 1)},
                           {"parameters", Json::object()},
                           {"standard_errors", Json::object()},
                           {"sum_of_squares", nullptr}};
        return lacking > 0 ? pending : stored_summary(file, pending);
    }

    [[nodiscard]] std::vector<std::string> varied_parameters() const override {
        std::vector<std::string> names;
        for (const Unknown& unknown : question_.unknowns)
            names.push_back(unknown.name);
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
    store::RecordTable table_;
};

} // namespace
} // namespace fit

Registration fit_registration() {
    using Type = input::Key::Type;
    return {"fit",
            {Feature::forcing, Feature::series, Feature::timed_events, Feature::state_events,
             Feature::extinction, Feature::angles, Feature::indices, Feature::discrete_time},
            {{"fit", "data", Type::text, "",
              "A table, relative to this file. Its columns are matched to the variables by name."},
             {"fit", "time", Type::text, "", "The column of times; by default the first."},
             {"fit", "free", Type::text, "",
              "The parameters to estimate, and the variables whose initial values are."},
             {"fit", "bounds", Type::text, "",
              "Inequalities joined by `and`, such as `0 <= a <= 2 and b >= 0`."},
             {"fit",
              "scale",
              Type::choice,
              "plain",
              "Whether errors are differences, or differences of logarithms.",
              {"plain", "log"}},
             {"fit", "starts", Type::count, "16",
              "How many descents to make. The first is from the input's own values."}},
            make<fit::Fit>};
}

} // namespace trophic::analysis
