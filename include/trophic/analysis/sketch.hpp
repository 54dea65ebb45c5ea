#pragma once

#include "trophic/analysis/findings.hpp"
#include "trophic/solve/dense.hpp"

namespace trophic::analysis {

/// Curves for a picture. Their points are stored one after another, with a dataset for each column,
/// and the summary's `curves` gives each one's `kind`, `name`, `first` point and `count`.
class Sketch {
public:
    explicit Sketch(std::vector<std::string> columns) : columns_(std::move(columns)) {}

    /// A point may lack its last columns. A curve without points is dropped.
    void add(std::string_view kind, std::string_view name, std::span<const solve::Vector> points);

    [[nodiscard]] Findings findings(Json summary) const;

private:
    std::vector<std::string> columns_;
    std::vector<solve::Vector> points_;
    solve::Vector labels_;
    Json curves_ = Json::array();
};

/// An analysis whose result is a summary and a sketch. The master works alone, and a run that is
/// stopped is resumed from its beginning.
class SketchAnalysis : public Analysis {
public:
    /// To be called often. It throws if the run is to stop.
    using Poll = std::function<void()>;

    [[nodiscard]] std::vector<store::Dataset> datasets() const final { return {}; }
    [[nodiscard]] Estimate estimate() const final { return {{0.1, true}, 1e7}; }
    cluster::Outcome compute(survey::Session& session) const final;
    [[nodiscard]] Json summarise(const store::Reader& file) const final;
    [[nodiscard]] std::string describe(const Json& summary) const final;
    void export_csv(const store::Reader& file, Csv& csv) const final;

private:
    [[nodiscard]] virtual Findings find(const cluster::World& world, const Poll& poll) const = 0;
    /// A complete summary in words.
    [[nodiscard]] virtual std::string tell(const Json& summary) const = 0;
};

/// A number of a summary. JSON has null for what is not finite, which becomes NaN.
double real_of(const Json& value);

/// "x from 0 to 1, y from 2 to 3", from an object with a `minimum` and a `maximum`.
std::string describe_extent(const Json& extent);

} // namespace trophic::analysis
