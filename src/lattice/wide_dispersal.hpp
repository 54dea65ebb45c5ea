#pragma once

#include "pipeline.hpp"
#include "tile_convolution.hpp"

namespace trophic::lattice {

/// Whether transforms would be quicker than the direct sums of `convolution_pass`.
bool is_wide(const DispersalKernel& kernel);
/// The tiles for kernels of up to this reach. They depend on nothing else but the lattice's size.
Offset tile_for(Offset reach, const Geometry& geometry);
/// The memory that a `WideDispersal` takes besides a copy of the share.
double bytes_for_tiles(Offset tile, Offset reach);

/// Dispersal over a rank's share, one tile after another. A share is made of whole tiles, so the
/// ranks change no bit. What is aimed at missing habitat stays home.
class WideDispersal {
public:
    /// `habitat` is null if there is none missing. Its halo is filled, and the `patch` outlives
    /// this.
    WideDispersal(const DispersalKernel& kernel, const Geometry& geometry, Offset tile,
                  const cluster::Patch& patch, const double* habitat, KernelCache& kernel_cache);

    /// In place, on an array whose halo is filled.
    void operator()(double* variable);

private:
    /// Whether, along each axis, the sources are mirrored in the edges.
    using Mirrors = std::array<bool, 2>;

    void for_each_tile(const std::function<void(Range rows, Range columns)>& visit) const;
    /// The part of a whole share that a tile is.
    [[nodiscard]] Rectangle part_of(std::vector<double>& share, Range rows, Range columns) const;
    /// Copies the sources of some targets, which may be images beyond an edge.
    Rectangle gather(const double* array, Range rows, Range columns, Mirrors mirrors);
    void convolve(const Rectangle& sources, const Rectangle& targets);
    void add_images(const double* variable, Range rows, Range columns);
    void find_returning_shares(const DispersalKernel& kernel, KernelCache& kernel_cache);

    Geometry geometry_;
    Offset tile_;
    Offset reach_;
    const cluster::Patch& patch_;
    const double* habitat_;
    /// A mirror image of the sources serves for a reflecting edge only if the kernel is symmetric.
    Mirrors mirrors_;
    TileConvolution convolution_;
    std::vector<double> sources_;
    std::vector<double> landed_;
    std::vector<double> returning_; ///< each site's share that is aimed at missing habitat
};

} // namespace trophic::lattice
