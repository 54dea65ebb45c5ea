#include "landing.hpp"

namespace trophic::lattice {

Landing::Landing(const Geometry& geometry, Offset reach, const RowSegment& segment)
    : geometry_(geometry), segment_(segment.columns), columns_(segment.columns),
      sources_(geometry.clip_columns(segment.columns.widened(reach.dx))) {
    if (geometry.boundary != Boundary::reflecting) {
        rows_ = {segment.row};
        return;
    }
    const std::int64_t period = 2 * geometry.rows;
    const Range reached = Range{0, geometry.rows}.widened(reach.dy);
    for (std::int64_t mirror = -(reach.dy / period + 1) * period; mirror < reached.last + period;
         mirror += period)
        for (const std::int64_t image : {mirror - 1 - segment.row, mirror + segment.row})
            if (reached.holds(image))
                rows_.push_back(image);
    if (segment_.first < reach.dx)
        columns_.first = -reach.dx;
    if (segment_.last + reach.dx > geometry.columns)
        columns_.last = geometry.columns + reach.dx;
}

void Landing::fold(const double* landed, double* result) const {
    std::copy_n(landed + (segment_.first - columns_.first), segment_.size(), result);
    if (geometry_.boundary != Boundary::reflecting)
        return;
    for (const Range outside : {Range{columns_.first, 0}, Range{geometry_.columns, columns_.last}})
        for (std::int64_t image = outside.first; image < outside.last; ++image)
            if (const std::int64_t home = mirrored(image, geometry_.columns); segment_.holds(home))
                result[home - segment_.first] += landed[image - columns_.first];
}

} // namespace trophic::lattice
