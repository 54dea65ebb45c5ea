#include "report.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace trophic::analysis::continuation {
namespace {

using bifurcation::Solution;

class Table {
public:
    Table(const bifurcation::Diagram& diagram, Findings& findings) : findings_(findings) {
        for (std::size_t index = 0; index < diagram.branches.size(); ++index) {
            for (const Solution& point : diagram.branches[index].points) {
                points_.push_back(&point);
                branches_.push_back(static_cast<double>(index));
            }
        }
    }

    void add_common(std::size_t variables, bool flow) {
        for (const Solution* point : points_)
            for (const solve::Vector& peaks : point->peaks)
                most_peaks_ = std::max(most_peaks_, peaks.size());
        findings_.datasets = {store::counting_scale("point", points_.size()),
                              store::counting_scale("eigenvalue", variables, 1),
                              store::counting_scale("peak", most_peaks_, 1)};
        findings_.add("branch", "the branch of the point", {"point"}, branches_,
                      store::Type::int32);
        column("stable", "whether it attracts", [](const Solution& s) { return s.stable; }).type =
            store::Type::int8;
        column("period", "steps in a map's cycle; 0 in a flow", [&](const Solution& s) {
            return flow ? 0 : s.period;
        }).type = store::Type::int32;
        column("cycle_time", "the time of a flow's cycle",
               [&](const Solution& s) { return flow && s.period > 0 ? s.period : NAN; });
        column("trivial_multiplier", "of a flow's cycle; 1 if it is exact",
               [](const Solution& s) { return s.trivial_multiplier; });
        for (const bool real : {true, false}) {
            rows(real ? "eigenvalue_real" : "eigenvalue_imaginary",
                 "of an equilibrium's eigenvalues, or a cycle's multipliers", "eigenvalue",
                 variables, [&](const Solution& s) {
                     solve::Vector parts;
                     for (const bifurcation::Complex value : s.spectrum.values)
                         parts.push_back(real ? value.real() : value.imag());
                     return parts;
                 });
        }
    }

    void add_forcing_cycles() {
        column("forcing_cycles", "forcing periods in the cycle", [](const Solution& s) {
            return static_cast<double>(s.forcing_cycles);
        }).type = store::Type::int32;
    }

    void add_own(const Question& question) {
        store::RootNames root = findings_.names();
        Json& names = findings_.summary["datasets"];
        const auto claim = [&](const std::string& owner, const char* role, const char* suffix) {
            return (names[owner][role] = root.claim(owner + suffix)).get<std::string>();
        };
        for (std::size_t k = 0; k < question.parameters.size(); ++k)
            column(claim(question.parameters[k], "value", ""), question.parameters[k],
                   [&](const Solution& s) { return s.parameters[k]; });
        for (std::size_t i = 0; i < question.variables.size(); ++i)
            column(claim(question.variables[i], "value", ""), question.variables[i],
                   [&](const Solution& s) { return s.state[i]; });
        for (std::size_t i = 0; i < question.variables.size(); ++i) {
            const std::string& name = question.variables[i];
            column(claim(name, "min", "_min"), "the least " + name,
                   [&](const Solution& s) { return s.extent[i].low; });
            column(claim(name, "max", "_max"), "the greatest " + name,
                   [&](const Solution& s) { return s.extent[i].high; });
            rows(claim(name, "peaks", "_peaks"), "a flow's maxima, or a map's iterates, of " + name,
                 "peak", most_peaks_, [&](const Solution& s) { return s.peaks[i]; });
        }
    }

    void add_outputs(const Outputs& outputs) {
        store::RootNames root = findings_.names();
        for (std::size_t k = 0; k < outputs.names.size(); ++k) {
            const std::string& name = outputs.names[k];
            const auto value = [&](const Solution& s) {
                return outputs.at(s.state, s.parameters)[k];
            };
            const auto extent = [&](const Solution& s) {
                return s.output_extent.empty() ? solve::Range{value(s), value(s)}
                                               : s.output_extent[k];
            };
            Json& names = findings_.summary["outputs"][name];
            names["value"] = column(root.claim(name), name, value).name;
            names["min"] =
                column(root.claim(name + "_min"), "the least " + name, [&](const Solution& s) {
                    return extent(s).low;
                }).name;
            names["max"] =
                column(root.claim(name + "_max"), "the greatest " + name, [&](const Solution& s) {
                    return extent(s).high;
                }).name;
        }
    }

private:
    store::Dataset& column(const std::string& name, const std::string& meaning,
                           const std::function<double(const Solution&)>& value_of) {
        solve::Vector values;
        for (const Solution* point : points_)
            values.push_back(value_of(*point));
        return findings_.add(name, meaning, {"point"}, std::move(values));
    }

    /// A short row is filled with NaN.
    void rows(const std::string& name, const std::string& meaning, const std::string& scale,
              std::size_t width, const std::function<solve::Vector(const Solution&)>& row_of) {
        solve::Vector values(points_.size() * width, NAN);
        for (std::size_t k = 0; k < points_.size(); ++k)
            std::ranges::copy(row_of(*points_[k]), &values[k * width]);
        findings_.add(name, meaning, {"point", scale}, std::move(values));
    }

    Findings& findings_;
    std::vector<const Solution*> points_;
    solve::Vector branches_;
    std::size_t most_peaks_ = 1;
};

} // namespace

void tabulate(const Question& question, const bifurcation::Diagram& diagram, Findings& findings) {
    Table table(diagram, findings);
    table.add_common(question.variables.size(), !question.time().discrete());
    if (question.request.forcing)
        table.add_forcing_cycles();
    table.add_own(question);
    table.add_outputs(question.outputs);
}

void export_points(const Json& summary, const store::Reader& file, Csv& csv) {
    std::vector<std::string> names{"stable", summary["kind"] == "flow" ? "cycle_time" : "period"};
    for (const char* group : {"datasets", "outputs"})
        for (const Json& roles : summary.value(group, Json::object()))
            for (const char* role : {"value", "min", "max"})
                if (roles.contains(role))
                    names.push_back(roles[role]);
    const std::size_t n = summary["variables"].size();
    store::RootNames heading({"branch", "kind"});
    csv << "branch"
        << "kind";
    for (const std::string& name : names)
        csv << heading.claim(name);
    for (std::size_t j = 1; j <= n; ++j)
        csv << heading.claim(fmt::format("eigenvalue_{}_real", j))
            << heading.claim(fmt::format("eigenvalue_{}_imaginary", j));
    csv.end_row();
    if (summary["branches"].empty())
        return;

    std::vector<solve::Vector> columns;
    for (const std::string& name : names)
        columns.push_back(file.constants(name));
    const solve::Vector real = file.constants("eigenvalue_real");
    const solve::Vector imaginary = file.constants("eigenvalue_imaginary");
    double index = 0;
    for (const Json& branch : summary["branches"]) {
        const std::size_t first = branch["first_point"];
        for (std::size_t k = 0; k < branch["points"].get<std::size_t>(); ++k) {
            csv << index << branch["kind"].get<std::string>();
            for (const solve::Vector& column : columns)
                csv << column[first + k];
            for (std::size_t j = (first + k) * n; j < (first + k + 1) * n; ++j)
                csv << real[j] << imaginary[j];
            csv.end_row();
        }
        ++index;
    }
}

} // namespace trophic::analysis::continuation
