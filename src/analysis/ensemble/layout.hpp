#pragma once

#include "tally.hpp"

namespace trophic::analysis::ensemble {

/// An ensemble's datasets. A point's record is all that its replicates come to.
class Layout {
public:
    /// What is stored of a quantity. A measure that has an error is followed by it.
    enum Measure : std::size_t {
        mean,
        sd = mean + 2,
        extinct = sd + 2,
        quantile = extinct + 2,
        path = quantile + 2,
        // Only a variable has the rest.
        ever_extinct,
        extinction_time_mean = ever_extinct + 2,
        extinction_time_quantile = extinction_time_mean + 2,
        measures = extinction_time_quantile + 2
    };

    explicit Layout(const Question& question);

    [[nodiscard]] std::vector<store::Dataset> datasets() const;
    [[nodiscard]] const Axes& axes() const { return axes_; }
    [[nodiscard]] const store::RecordTable& table() const { return table_; }

    [[nodiscard]] bool has(std::size_t quantity, std::size_t measure) const {
        return places_[quantity * measures + measure].has_value();
    }
    [[nodiscard]] const std::string& name(std::size_t quantity, std::size_t measure) const {
        return fields_[places_[quantity * measures + measure].value()].name;
    }
    template <class Number>
    [[nodiscard]] std::span<Number> part(std::span<Number> record, std::size_t quantity,
                                         std::size_t measure) const {
        const std::size_t field = places_[quantity * measures + measure].value();
        return record.subspan(table_.offset(field),
                              table_.offset(field + 1) - table_.offset(field));
    }
    /// The share of replicates that diverged, and then the `Noise::step_values`.
    [[nodiscard]] std::span<const double> ending(std::span<const double> record) const {
        return record.subspan(table_.offset(first_of_ending_));
    }
    /// The name of each quantity's datasets, by what follows the quantity's own name in them.
    [[nodiscard]] Json dataset_names() const;

    void write(const Replicator& replicator, const Tally& tally, std::span<double> record) const;

private:
    [[nodiscard]] bool stores(std::size_t quantity, std::size_t measure) const;
    std::vector<std::string> claim_names();
    std::vector<store::Dataset> lay_out_fields();
    void write_deaths(const Replicator& replicator, const Tally& tally, std::size_t variable,
                      std::span<double> record) const;

    const Question& question_;
    store::RootNames root_;
    std::vector<std::string> claimed_; ///< by quantity and measure; it is an axis that gives way
    Axes axes_;
    store::Dataset time_;
    store::Dataset quantiles_;
    store::Dataset replicates_;
    std::vector<std::optional<std::size_t>> places_; ///< among the fields, in the same order
    std::size_t first_of_ending_ = 0;
    std::vector<store::Dataset> fields_;
    store::RecordTable table_;
};

} // namespace trophic::analysis::ensemble
