#pragma once

#include "observer.hpp"

namespace trophic::analysis::sweep::noisy {

/// The datasets of a noisy sweep, and how what is seen of a path is laid out as a record of them.
class Layout {
public:
    /// What is stored of each quantity, in this order.
    static constexpr std::array measures{"min",
                                         "max",
                                         "mean",
                                         "mean_error",
                                         "variance",
                                         "variance_error",
                                         "autocorrelation",
                                         "autocorrelation_error"};

    explicit Layout(const Question& question);

    [[nodiscard]] const Axes& axes() const { return axes_; }
    [[nodiscard]] const store::RecordTable& table() const { return table_; }
    [[nodiscard]] std::vector<store::Dataset> datasets() const;
    /// The datasets of a record, in its order. The first is `regime`.
    [[nodiscard]] const std::vector<store::Dataset>& fields() const { return fields_; }
    /// The names of the datasets: each quantity's by measure, and the others by what they hold.
    [[nodiscard]] Json dataset_names() const;

    void write(const Series& series, const stochastic::Halving& halving,
               std::span<double> record) const;

    /// The parts of a record, in its order. Some are empty.
    enum Part : std::size_t {
        regime,
        unsettled,
        quantities,
        survival,
        extinction_times,
        richness,
        exponents,
        errors,
        steps,
        parts
    };
    template <class Number>
    [[nodiscard]] std::span<Number> part(std::span<Number> record, Part which) const {
        const std::size_t first = table_.offset(first_fields_.at(which));
        return record.subspan(first, table_.offset(first_fields_.at(which + 1)) - first);
    }

private:
    std::vector<std::string> claim_names();
    std::vector<store::Dataset> lay_out_fields();

    const Question& question_;
    store::RootNames root_;
    std::vector<std::string> claimed_; ///< by quantity and measure; it is an axis that gives way
    Axes axes_;
    store::Dataset exponent_scale_;
    std::array<std::size_t, parts + 1> first_fields_{};
    std::vector<store::Dataset> fields_;
    store::RecordTable table_;
};

} // namespace trophic::analysis::sweep::noisy
