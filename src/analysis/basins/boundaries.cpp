#include "boundaries.hpp"

#include "tables.hpp"

#include <bit>
#include <cstring>

namespace trophic::analysis::basins {

Boundaries::Boundaries(const Question& question) : question_(question), sums_(question.slices()) {
    for (std::size_t j = 0; j < question.grid.axes.size(); ++j) {
        const std::uint64_t size = question.grid.axes[j].values.size();
        // The rows of a design have no neighbours.
        if (j == question.parameter || size == 1 || question.grid.design)
            continue;
        sizes_.push_back(size);
        strides_.push_back(question.grid.stride(j));
        used_distances_ = std::min<std::size_t>(used_distances_, std::bit_width(size / 8));
        const std::size_t face = box_.size();
        for (std::uint64_t step = 1; step < std::min(box_side, size); ++step)
            for (std::size_t k = 0; k < face; ++k)
                box_.push_back(box_[k] + step * strides_.back());
    }
    const std::uint64_t reach = strides_.empty() ? 0 : strides_[0] << (distances - 1);
    recent_.resize(std::bit_ceil(std::min(reach, question.grid.size()) + 1));
}

void Boundaries::close_box(Sums& sums) {
    std::map<int, double> counts;
    double starts = 0;
    for (const std::uint64_t offset : box_) {
        if (behind(offset) >= divergent) {
            ++counts[behind(offset)];
            ++starts;
        }
    }
    double entropy = 0;
    for (const auto& [label, count] : counts)
        entropy -= count / starts * std::log(count / starts);
    sums.entropy += static_cast<std::uint64_t>(std::llround(entropy / entropy_unit));
    sums.boxes += counts.empty() ? 0 : 1;
    sums.mixed_boxes += counts.size() > 1 ? 1 : 0;
}

void Boundaries::add(std::uint64_t point, int label, bool counted) {
    point_ = point;
    recent_[point_ & (recent_.size() - 1)] = label;
    if (!counted)
        return;
    Sums& sums = sums_[question_.slice_of(point_)];
    bool ends_box = !question_.grid.design;
    for (std::size_t j = 0; j < sizes_.size(); ++j) {
        const std::uint64_t place = point_ / strides_[j] % sizes_[j];
        ends_box = ends_box && (place + 1) % std::min(box_side, sizes_[j]) == 0;
        for (std::size_t d = 0; d < used_distances_ && place >= 1U << d; ++d) {
            const int other = behind(strides_[j] << d);
            const bool decided = std::min(label, other) >= divergent;
            sums.pairs[d] += decided ? 1 : 0;
            sums.differing[d] += decided && other != label ? 1 : 0;
        }
    }
    if (ends_box)
        close_box(sums);
}

void Boundaries::combine(const survey::Readers& readers) {
    std::vector<std::uint64_t> words(sums_.size() * sizeof(Sums) / sizeof(std::uint64_t));
    std::memcpy(words.data(), sums_.data(), sums_.size() * sizeof(Sums));
    readers.sum(words);
    std::memcpy(static_cast<void*>(sums_.data()), words.data(), sums_.size() * sizeof(Sums));
}

Mixing Boundaries::mixing(std::size_t slice) const {
    const Sums& sums = sums_[slice];
    const auto ratio = [](std::uint64_t a, std::uint64_t b) {
        return static_cast<double>(a) / static_cast<double>(b);
    };
    // The least-squares slope of log2(share that differs) against log2(distance).
    const double middle = (static_cast<double>(used_distances_) - 1) / 2;
    double covariance = 0;
    double variance = 0;
    for (std::size_t d = 0; d < used_distances_; ++d) {
        const double x = static_cast<double>(d) - middle;
        covariance += x * std::log2(ratio(sums.differing[d], sums.pairs[d]));
        variance += x * x;
    }
    const double slope = covariance / variance;
    return {entropy_unit * ratio(sums.entropy, sums.boxes),
            entropy_unit * ratio(sums.entropy, sums.mixed_boxes),
            std::isfinite(slope) ? slope : NAN};
}

} // namespace trophic::analysis::basins
