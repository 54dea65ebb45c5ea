#pragma once

#include "question.hpp"
#include "trophic/analysis/axes.hpp"

namespace trophic::analysis::sweep {

/// A sweep's datasets, and how a classification is laid out as one record of them.
class RecordLayout {
public:
    /// Where a followed point ended, from which a resumed line goes on.
    static constexpr const char* ends = "checkpoint/ends";

    /// `version` is the file's format.
    RecordLayout(const Question& question, int version);

    [[nodiscard]] const Axes& axes() const { return axes_; }
    [[nodiscard]] const store::RecordTable& table() const { return table_; }
    [[nodiscard]] std::vector<store::Dataset> datasets() const;
    /// The datasets of a record, in its order.
    [[nodiscard]] const std::vector<store::Dataset>& fields() const { return fields_; }

    /// For each output, the names of the datasets of its `min`, `max` and `mean`.
    [[nodiscard]] Json output_datasets() const;

    /// `record` is all NaN at first. `end` is empty unless the attractor is followed.
    void write(const attractor::Classification& classification, std::span<const double> end,
               std::span<double> record) const;
    /// All that a record tells of a classification.
    [[nodiscard]] attractor::Classification read(std::span<const double> record) const;
    static attractor::Regime regime(std::span<const double> record) {
        return static_cast<attractor::Regime>(record[0]);
    }

    [[nodiscard]] attractor::Cause cause(std::span<const double> record) const {
        return static_cast<attractor::Cause>(has_causes_ ? record[causes_at()] : 0);
    }
    [[nodiscard]] double growth_rate(std::span<const double> record) const {
        return has_causes_ ? record[causes_at() + 1] : NAN;
    }

    /// Nothing for a model without arrays.
    [[nodiscard]] std::optional<std::string> richness_dataset() const {
        return richness_field_ ? std::optional(fields_[*richness_field_].name) : std::nullopt;
    }
    [[nodiscard]] double richness(std::span<const double> record) const {
        return record[table_.offset(richness_field_.value())];
    }

private:
    [[nodiscard]] std::size_t causes_at() const { return table_.offset(first_later_field_); }
    std::vector<store::Dataset> lay_out_fields();

    const Question& question_;
    bool has_causes_; ///< `undecided_because` and the fields after it, which format 1 lacks
    std::size_t first_later_field_ = 0;
    std::size_t first_output_field_ = 0;
    std::optional<std::size_t> richness_field_;
    store::RootNames names_;
    Axes axes_;
    store::Dataset exponent_scale_;
    store::Dataset peak_scale_;
    std::vector<store::Dataset> fields_;
    store::RecordTable table_;
};

} // namespace trophic::analysis::sweep
