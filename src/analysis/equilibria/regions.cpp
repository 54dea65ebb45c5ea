#include "question.hpp"
#include "trophic/analysis/axes.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <cmath>
#include <map>

namespace trophic::analysis::equilibria {
namespace {

using State = store::RecordTable::State;

/// The fields of a record. The state of the richest stable equilibrium follows.
enum Slot : std::size_t { count_slot, stable_slot, growth_slot, state_slot };

class Surveyor final : public survey::Solver {
public:
    explicit Surveyor(const Question& question)
        : question_(question), field_(question.system),
          search_(field_, question.box, bifurcation::Search::Effort::quick),
          parameters_(question.input.grid().axes.size()) {}

    void work(survey::Desk& desk) override {
        const std::optional<std::uint64_t> point = desk.next_job();
        if (!point)
            return;
        question_.input.grid().coordinates(*point, parameters_);
        const bifurcation::Census census = question_.answer(search_, parameters_);
        const std::span<double> record = desk.record(*point);
        record[count_slot] = static_cast<double>(census.equilibria.size());
        record[stable_slot] = 0;
        for (const bifurcation::Equilibrium& found : census.equilibria) {
            if (!found.rough)
                record[growth_slot] = std::fmin(record[growth_slot], found.spectrum.growth(0));
            if (found.stable()) {
                ++record[stable_slot];
                std::ranges::copy(found.state, record.begin() + state_slot);
            }
        }
    }

    [[nodiscard]] bool busy() const override { return false; }

private:
    const Question& question_;
    bifurcation::Field field_;
    bifurcation::Search search_;
    solve::Vector parameters_;
};

class Regions final : public Analysis {
public:
    explicit Regions(Question question)
        : question_(std::move(question)), names_(question_.input.model().variable_names()),
          root_({"equilibria", "stable", "growth"}), axes_(grid(), root_), fields_(fields()),
          table_(grid().shape(), fields_) {}

    [[nodiscard]] std::vector<store::Dataset> datasets() const override {
        std::vector<store::Dataset> all = axes_.scales;
        std::ranges::copy(table_.datasets(), std::back_inserter(all));
        return all;
    }

    [[nodiscard]] Estimate estimate() const override {
        return question_.estimate(bifurcation::Search::Effort::quick);
    }

    cluster::Outcome compute(survey::Session& session) const override {
        Surveyor surveyor(question_);
        return survey::conduct(session, {table_}, surveyor);
    }

    [[nodiscard]] Json summarise(const store::Reader& file) const override {
        std::map<std::pair<int, std::vector<std::string>>, double> tally;
        double stored = 0;
        table_.scan(file, [&](std::uint64_t, State state, std::span<const double> record) {
            if (state != State::done)
                return;
            std::vector<std::string> absent;
            for (std::size_t i = 0; i < names_.size(); ++i)
                if (question_.system.population[i] && record[state_slot + i] == 0)
                    absent.push_back(names_[i]);
            ++tally[{static_cast<int>(record[stable_slot]), absent}];
            ++stored;
        });
        const auto points = static_cast<double>(table_.points());
        Json summary{{"done", stored / points},
                     {"axes", axes_.summary()},
                     {"datasets", Json::object()},
                     {"regions", Json::array()}};
        for (std::size_t i = 0; i < names_.size(); ++i)
            summary["datasets"][names_[i]] = fields_[state_slot + i].name;
        for (const auto& [region, count] : tally)
            summary["regions"].push_back({{"stable", region.first},
                                          {"absent", region.second},
                                          {"fraction", count / points}});
        return summary;
    }

    [[nodiscard]] std::string describe(const Json& summary) const override {
        std::string text;
        for (const Json& region : summary.at("regions")) {
            const int stable = region["stable"];
            const std::vector<std::string> absent = region["absent"];
            text += fmt::format("{:5.1f}% {} stable", 100 * region["fraction"].get<double>(),
                                stable == 0 ? "none" : fmt::to_string(stable));
            if (!absent.empty())
                text += fmt::format(", {}without {}", stable > 1 ? "the richest " : "",
                                    fmt::join(absent, ", "));
            text += '\n';
        }
        return text;
    }

    void export_csv(const store::Reader& file, Csv& csv) const override {
        for (const std::vector<store::Dataset>* columns : {&axes_.scales, &fields_})
            for (const store::Dataset& column : *columns)
                csv << column.name;
        csv.end_row();
        solve::Vector coordinates(grid().axes.size());
        table_.scan(file, [&](std::uint64_t point, State state, std::span<const double> record) {
            grid().coordinates(point, coordinates);
            if (state == State::done)
                (csv << coordinates << record).end_row();
        });
    }

private:
    [[nodiscard]] const input::Grid& grid() const { return question_.input.grid(); }

    std::vector<store::Dataset> fields() {
        using store::Type;
        std::vector<store::Dataset> list{
            axes_.field("equilibria", Type::int32, "equilibria in the box"),
            axes_.field("stable", Type::int32, "stable equilibria in the box"),
            axes_.field("growth", Type::float64, "leading growth rate at the most stable one")};
        list[count_slot].pending = list[stable_slot].pending = -1;
        for (const std::string& name : names_)
            list.push_back(axes_.field(root_.claim(name), Type::float64,
                                       name + " at the stable equilibrium with most species"));
        return list;
    }

    Question question_;
    std::vector<std::string> names_;
    store::RootNames root_;
    Axes axes_;
    std::vector<store::Dataset> fields_;
    store::RecordTable table_;
};

} // namespace

std::unique_ptr<Analysis> make_regions(const Question& question) {
    return std::make_unique<Regions>(question);
}

} // namespace trophic::analysis::equilibria
