#pragma once

#include "tilt.hpp"
#include "trophic/lattice/dispersal_kernel.hpp"
#include "trophic/lattice/kernel_cache.hpp"

namespace trophic::lattice {

/// Single sites of a convolution, summed over only those sources that may be occupied.
///
/// The sources are the targets and the kernel's reach around them. A site is counted from the first
/// target.
class DirectSum {
public:
    DirectSum(const DispersalKernel& kernel, KernelCache& kernel_cache);

    /// They are finite, and so are the `Patch::padding` numbers after the last.
    void set_sources(const Rectangle& sources);

    /// Sets `flags` to 1 at the targets of one row that a source may reach, and else to 0.
    void mark_reached(std::int64_t row, std::span<std::uint8_t> flags) const;
    [[nodiscard]] double operator()(Offset site);
    /// About how many nanoseconds that takes.
    [[nodiscard]] double cost(Offset site) const;

private:
    /// Visits each row of the kernel with the part of it that meets a run of sources.
    template <class Visit>
    void for_each_overlap(Offset site, const Visit& visit) const;

    std::int64_t pitch_;
    std::vector<double> reversed_; ///< the kernel as the sources see it, with zeros after each row
    std::vector<Range> supports_;  ///< of its rows
    codegen::Routine accumulate_;
    Rectangle sources_{};
    std::vector<std::vector<Range>> runs_; ///< in each row of the sources
};

} // namespace trophic::lattice
