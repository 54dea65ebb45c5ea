#include "layout.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

namespace trophic::analysis::ensemble {
namespace {

struct Meaning {
    const char* suffix;
    const char* long_name;
};

/// In the order of `Layout::Measure`.
constexpr std::array<Meaning, Layout::measures> meanings{
    {{"mean", "mean of {}"},
     {"mean_error", "standard error of the mean of {}"},
     {"sd", "standard deviation of {}"},
     {"sd_error", "standard error of the standard deviation of {}"},
     {"extinct", "share of replicates in which {} is 0"},
     {"extinct_error", "standard error of the share in which {} is 0"},
     {"quantile", "quantiles of {}"},
     {"quantile_error", "standard errors of the quantiles of {}"},
     {"path", "{} in the first replicates"},
     {"ever_extinct", "share of replicates in which {} has died out by then"},
     {"ever_extinct_error", "standard error of the share in which {} has died out"},
     {"extinction_time_mean", "mean time at which {} first died out, where it did"},
     {"extinction_time_mean_error", "standard error of the mean time at which {} died out"},
     {"extinction_time_quantile", "quantiles of the time at which {} first died out"},
     {"extinction_time_quantile_error", "standard errors of the quantiles of that time for {}"}}};

} // namespace

Layout::Layout(const Question& question)
    : question_(question), root_({"time", "quantile", "replicate"}), claimed_(claim_names()),
      axes_(question.grid, root_),
      time_(question.schedule.scale(question.noise.system.system.time())),
      quantiles_(store::scale("quantile", {probabilities.begin(), probabilities.end()})),
      replicates_(store::counting_scale("replicate", question.paths)), fields_(lay_out_fields()),
      table_(question.grid.shape(), fields_) {}

bool Layout::stores(std::size_t quantity, std::size_t measure) const {
    return measure == path ? question_.paths > 0 : measure < path || quantity < question_.variables;
}

std::vector<std::string> Layout::claim_names() {
    std::vector<std::string> names;
    for (std::size_t quantity = 0; quantity < question_.quantities(); ++quantity)
        for (std::size_t measure = 0; measure < measures; ++measure)
            names.push_back(
                stores(quantity, measure)
                    ? root_.claim(question_.names[quantity] + "_" + meanings.at(measure).suffix)
                    : "");
    return names;
}

std::vector<store::Dataset> Layout::lay_out_fields() {
    using store::Type;
    std::vector<store::Dataset> fields;
    for (std::size_t k = 0; k < claimed_.size(); ++k) {
        const std::size_t measure = k % measures;
        if (!stores(k / measures, measure)) {
            places_.emplace_back();
            continue;
        }
        places_.emplace_back(fields.size());
        store::Dataset& field = fields.emplace_back(
            axes_.field(claimed_[k], Type::float64,
                        fmt::format(fmt::runtime(meanings.at(measure).long_name),
                                    question_.names[k / measures]),
                        measure < extinction_time_mean ? &time_ : nullptr));
        if ((measure >= quantile && measure <= path) || measure >= extinction_time_quantile) {
            const store::Dataset& last = measure == path ? replicates_ : quantiles_;
            field.shape.push_back(last.shape[0]);
            field.dimensions.push_back(last.name);
        }
    }
    first_of_ending_ = fields.size();
    fields.push_back(axes_.field(root_.claim("diverged"), Type::float64,
                                 "share of replicates that ceased to be finite"));

    std::ranges::move(question_.noise.step_fields(axes_, root_), std::back_inserter(fields));
    return fields;
}

std::vector<store::Dataset> Layout::datasets() const {
    std::vector<store::Dataset> all = axes_.datasets();
    all.insert(all.end(), {time_, quantiles_});
    if (question_.paths > 0)
        all.push_back(replicates_);
    std::ranges::move(table_.datasets(), std::back_inserter(all));
    return all;
}

Json Layout::dataset_names() const {
    Json names = Json::array();
    for (std::size_t quantity = 0; quantity < question_.quantities(); ++quantity) {
        Json& own = names.emplace_back();
        for (std::size_t measure = 0; measure < measures; ++measure)
            if (has(quantity, measure))
                own[meanings.at(measure).suffix] = name(quantity, measure);
    }
    return names;
}

void Layout::write_deaths(const Replicator& replicator, const Tally& tally, std::size_t variable,
                          std::span<double> record) const {
    const auto total = static_cast<double>(question_.replicates);
    const auto of = [&](std::size_t measure) { return part(record, variable, measure); };
    double gone = 0;
    for (std::uint64_t sample = 0; sample < question_.schedule.count; ++sample) {
        gone += static_cast<double>(tally.counts[variable * question_.schedule.count + sample]);
        of(ever_extinct)[sample] = gone / total;
        of(ever_extinct + 1)[sample] = stochastic::error_of_share(gone, total);
    }
    const stochastic::Summary& times = tally.summaries[question_.death_cell(variable)];
    of(extinction_time_mean)[0] = times.count > 0 ? times.mean : NAN;
    of(extinction_time_mean + 1)[0] = times.error_of_mean();
    const Quantiles found = replicator.quantiles(tally, question_.death_cell(variable));
    for (std::size_t k = 0; k < found.size(); ++k)
        of(extinction_time_quantile + k / probabilities.size())[k % probabilities.size()] =
            found.at(k);
}

void Layout::write(const Replicator& replicator, const Tally& tally,
                   std::span<double> record) const {
    for (std::size_t quantity = 0; quantity < question_.quantities(); ++quantity) {
        const auto of = [&](std::size_t measure) { return part(record, quantity, measure); };
        for (std::uint64_t sample = 0; sample < question_.schedule.count; ++sample) {
            const std::size_t cell = question_.cell(sample, quantity);
            const stochastic::Summary& s = tally.summaries[cell];
            std::size_t measure = mean;
            for (const double value :
                 {s.mean, s.error_of_mean(), s.deviation(), s.error_of_deviation(),
                  s.zeros / s.count, stochastic::error_of_share(s.zeros, s.count)})
                of(measure++)[sample] = value;
            const Quantiles found = replicator.quantiles(tally, cell);
            constexpr std::size_t count = probabilities.size();
            for (std::size_t k = 0; k < found.size(); ++k)
                of(quantile + k / count)[sample * count + k % count] = found.at(k);
            if (question_.paths > 0)
                std::ranges::copy(replicator.paths(cell), &of(path)[sample * question_.paths]);
        }
        if (quantity < question_.variables)
            write_deaths(replicator, tally, quantity, record);
    }
    const std::span<double> last = record.subspan(table_.offset(first_of_ending_));
    const auto extras = std::span(tally.summaries).subspan(question_.cells());
    last[0] = extras[Tally::failed].mean;
    std::ranges::copy(question_.noise.step_values(extras[Tally::held].mean, tally.halving),
                      &last[1]);
    // One NaN for all, whatever made it.
    std::ranges::replace_if(
        record, [](double x) { return std::isnan(x); }, NAN);
}

} // namespace trophic::analysis::ensemble
