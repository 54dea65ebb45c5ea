#include "curves.hpp"

namespace trophic::analysis::fit {
namespace {

/// A fitted value with the ends of its band.
using Banded = std::array<double, 3>;

/// Of one observation, through all the series.
struct Course {
    Vector observed;
    Vector residuals;
    std::vector<Banded> fitted;
    std::vector<Banded> curve;
};

Vector fine_times(const Question& question, std::span<const double> rows) {
    const double span = rows.back() - rows[0];
    const double stride = question.system.time().discrete() ? std::ceil(span / 10000) : span / 1000;
    Vector fine{rows[0]};
    for (int k = 1; span > 0 && k * stride <= span * (1 + 1e-12); ++k)
        fine.push_back(rows[0] + k * stride);
    return fine;
}

/// Straight lines between the rows, for what has a value only at a row.
Banded between(std::span<const double> rows, std::span<const Banded> values, double time) {
    const auto after = static_cast<std::size_t>(
        std::lower_bound(rows.begin(), rows.end() - 1, time) - rows.begin());
    Banded result = values[after];
    for (std::size_t k = 0; k < result.size() && after > 0 && rows[after] > time; ++k)
        result.at(k) = std::lerp(values[after - 1].at(k), result.at(k),
                                 (time - rows[after - 1]) / (rows[after] - rows[after - 1]));
    return result;
}

class CourseMaker {
public:
    CourseMaker(const Question& question, Likelihood& likelihood, const Vector& estimate,
                const Precision& precision)
        : courses(question.data.observed), question_(question), likelihood_(likelihood),
          estimate_(estimate), precision_(precision) {}

    /// Gives the times of its curves.
    Vector add_series(std::size_t s, std::span<const double> rows) {
        const Series& series = question_.data.series[s];
        likelihood_.trace(estimate_, s, rows, true, HUGE_VAL, [&](std::size_t k, Jets jets) {
            for (std::size_t c = 0; c < courses.size(); ++c) {
                const bool has_value =
                    !question_.observations.all[c].has_change || rows[k] > rows[0];
                const double datum =
                    courses[c].observed.emplace_back(question_.data.value(series.first + k, c));
                courses[c].fitted.push_back(has_value ? banded(s, c, jets) : Banded{NAN, NAN, NAN});
                courses[c].residuals.push_back(std::isnan(datum) ? NAN : residual(c, datum, jets));
            }
        });
        Vector fine = fine_times(question_, rows);
        const std::size_t length = courses[0].curve.size() + fine.size();
        likelihood_.trace(
            estimate_, s, fine, false, Objective().most_steps, [&](std::size_t k, Jets jets) {
                for (std::size_t c = 0; c < courses.size(); ++c) {
                    const Observation& own = question_.observations.all[c];
                    const bool only_at_rows =
                        own.has_change ||
                        centre_of(own.law, own.arguments).uses(model::Role::argument);
                    courses[c].curve.push_back(
                        only_at_rows
                            ? between(rows, std::span(courses[c].fitted).last(rows.size()), fine[k])
                            : banded(s, c, jets));
                }
            });
        for (Course& course : courses)
            course.curve.resize(length, {NAN, NAN, NAN});
        return fine;
    }

    std::vector<Course> courses;

private:
    /// By the delta method. The lower end of a positive value is found in its logarithm.
    [[nodiscard]] Banded banded(std::size_t series, std::size_t c, Jets jets) const {
        const Observation& own = question_.observations.all[c];
        const double value = jets.value(3 * c + 2);
        const double reach =
            precision_.upper_point *
            precision_.error(likelihood_.by_unknowns(series, jets.slopes(3 * c + 2)));
        const model::Expr formula = own.arguments[0];
        const bool is_density = formula.op() == model::Op::symbol &&
                                formula.uses(model::Role::variable) &&
                                question_.system.is_density(formula.symbol().index);
        const bool positive = value > 0 && (own.law >= Law::lognormal || is_density ||
                                            (own.law == Law::squares && question_.logarithmic));
        return {value, positive ? value * std::exp(-reach / value) : value - reach, value + reach};
    }

    [[nodiscard]] double residual(std::size_t c, double datum, Jets jets) const {
        const Law law = question_.observations.all[c].law;
        return law == Law::squares
                   ? -likelihood_.difference(c, jets.value(3 * c), datum)
                   : misfit_of(law, datum, {jets.value(3 * c), jets.value(3 * c + 1)})
                         .value()
                         .residual;
    }

    const Question& question_;
    Likelihood& likelihood_;
    const Vector& estimate_;
    const Precision& precision_;
};

Vector part_of(std::span<const Banded> values, std::size_t part) {
    Vector all;
    for (const Banded& own : values)
        all.push_back(own.at(part));
    return all;
}

} // namespace

void add_curves(const Question& question, Likelihood& likelihood, const Vector& estimate,
                const Precision& precision, store::RootNames& root, Findings& findings) {
    const Data& data = question.data;
    CourseMaker maker(question, likelihood, estimate, precision);
    std::array<Vector, 2> times;
    std::array<Vector, 2> members;
    for (std::size_t s = 0; s < data.series.size(); ++s) {
        for (std::size_t k = 0; k < data.series[s].rows; ++k)
            times[0].push_back(data.time(data.series[s].first + k));
        std::ranges::copy(maker.add_series(s, std::span(times[0]).last(data.series[s].rows)),
                          std::back_inserter(times[1]));
        for (std::size_t k = 0; k < 2; ++k)
            members.at(k).resize(times.at(k).size(), static_cast<double>(s));
    }
    findings.datasets.insert(findings.datasets.end(), {store::scale("time", times[0]),
                                                       store::scale("curve_time", times[1])});
    if (data.series.size() > 1) {
        findings.add("series", "series of each row", {"time"}, members[0], store::Type::int32);
        findings.add("curve_series", "series of each point of the curves", {"curve_time"},
                     members[1], store::Type::int32);
    }
    for (std::size_t c = 0; const Course& course : maker.courses) {
        const Observation& own = question.observations.all[c++];
        std::string stem = own.name;
        if (c <= question.observations.written)
            std::ranges::replace_if(
                stem, [](char sign) { return sign == '/' || sign == '[' || sign == ']'; }, '_');
        const auto add = [&](const char* part, const char* scale, Vector values) {
            findings.summary["datasets"][own.name][part] =
                findings
                    .add(root.claim(stem + "_" + part), own.name + ", " + part, {scale},
                         std::move(values))
                    .name;
        };
        add("observed", "time", course.observed);
        add("fitted", "time", part_of(course.fitted, 0));
        add("residual", "time", course.residuals);
        add("curve", "curve_time", part_of(course.curve, 0));
        add("low", "curve_time", part_of(course.curve, 1));
        add("high", "curve_time", part_of(course.curve, 2));
        if (own.law != Law::squares)
            findings.summary["distributions"][own.name] =
                law_names.at(static_cast<std::size_t>(own.law));
    }
}

} // namespace trophic::analysis::fit
