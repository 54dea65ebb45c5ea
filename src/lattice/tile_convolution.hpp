#pragma once

#include "direct_sum.hpp"
#include "trophic/solve/fourier.hpp"

namespace trophic::lattice {

/// The convolution of one tile with a wide kernel, right at every site to 1e-9 of its own value.
///
/// A Fourier transform errs by about the same amount everywhere: a few roundings of the product of
/// the norms of the sources and the kernel. So only the sites that stand 1e9 times above that are
/// taken from it. A site that no source reaches is exactly 0.
///
/// For the rest, sources and kernel are both *tilted* by a weight exp(tilt . x), which commutes
/// with convolution. That makes a falling tail level, and a further transform serves it. What is
/// left when a transform would no longer pay is summed directly.
class TileConvolution {
public:
    TileConvolution(DispersalKernel kernel, KernelCache& kernel_cache);

    /// Adds `factor` times the convolution to `targets`. The `sources` are those of `DirectSum`,
    /// and none is negative.
    void add(const Rectangle& sources, const Rectangle& targets, double factor);

private:
    /// What the sites that are still to do come to.
    struct Remainder {
        Range rows;
        Range columns;
        double sites = 0;
        double cost = 0;                               ///< of their direct sums
        std::vector<std::pair<Offset, double>> sample; ///< with the cost of each
    };
    /// A tilted rectangle is divided by its peak.
    struct Scale {
        double log_peak;
        double norm;
    };

    [[nodiscard]] Remainder remainder(Offset size) const;
    [[nodiscard]] Rectangle kernel_rectangle();
    static Scale transform(const Rectangle& values, Tilt tilt, Offset lengths,
                           solve::FourierArray& array);
    /// Takes what one transform can give for some targets. `flags` is that of the first.
    void serve(const Rectangle& sources, const Rectangle& targets, std::uint8_t* flags,
               std::int64_t flags_pitch, Tilt tilt, double factor);

    DispersalKernel kernel_;
    DirectSum direct_;
    std::vector<std::uint8_t> to_do_; ///< for each target
    solve::FourierArray sources_;
    solve::FourierArray tilted_kernel_;
    solve::FourierArray plain_kernel_;
    Offset plain_lengths_;
    Scale plain_scale_{};
};

} // namespace trophic::lattice
