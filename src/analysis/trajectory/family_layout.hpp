#pragma once

#include "sample_source.hpp"
#include "trophic/analysis/axes.hpp"

namespace trophic::analysis::trajectory {

/// The datasets of trajectories over a grid. A point's record is its whole orbit: first each of the
/// `series` in turn, then the running exponents, then the numbers that tell of the orbit as a
/// whole.
class FamilyLayout {
public:
    explicit FamilyLayout(const Question& question);

    [[nodiscard]] const Axes& axes() const { return axes_; }
    [[nodiscard]] const store::RecordTable& table() const { return table_; }
    [[nodiscard]] std::vector<store::Dataset> datasets() const;
    /// The variables and outputs, and with a twin its variables and its distance.
    [[nodiscard]] std::span<const store::Dataset> series() const {
        return std::span(fields_).first(series_count_);
    }

    /// `twin` is null if there is none.
    void write(std::span<const double> parameters, const SampleSource& main,
               const SampleSource* twin, std::span<double> record) const;

    [[nodiscard]] std::span<const double> series_in(std::span<const double> record,
                                                    std::size_t k) const {
        return record.subspan(table_.offset(k), question_.schedule.count);
    }
    [[nodiscard]] std::span<const double> exponents_in(std::span<const double> record,
                                                       std::uint64_t sample) const {
        return record.subspan(table_.offset(series_count_) + sample * question_.exponents,
                              question_.exponents);
    }
    /// The code of the `Ending`, its time, then the twin's exponent if there is a twin, then each
    /// variable's time of extinction if there is `extinct_below`, then any `step_values`.
    [[nodiscard]] std::span<const double> ending_in(std::span<const double> record) const {
        return record.subspan(table_.offset(series_count_ + (question_.exponents > 0 ? 1 : 0)));
    }

    [[nodiscard]] std::span<const double> step_values_in(std::span<const double> record) const {
        return record.subspan(table_.offset(first_step_field_));
    }

private:
    std::vector<store::Dataset> lay_out_fields();

    const Question& question_;
    std::vector<std::string> variable_datasets_;
    store::RootNames names_;
    Axes axes_;
    store::Dataset time_;
    std::size_t series_count_ = 0;
    std::size_t first_step_field_ = 0;
    std::vector<store::Dataset> fields_;
    store::RecordTable table_;
    mutable model::Evaluator outputs_;
};

} // namespace trophic::analysis::trajectory
