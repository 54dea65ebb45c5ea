#pragma once

#include "trophic/cluster/domain.hpp"

#include <vector>

namespace trophic::lattice {

using cluster::Range;

enum class Boundary { reflecting, absorbing, periodic };

/// A step from one site to another, or how far something reaches along each axis.
struct Offset {
    std::int64_t dy = 0; ///< rows
    std::int64_t dx = 0; ///< columns
    bool operator==(const Offset&) const = default;
};

/// A rectangle of sites. One that is a single row or a single column is a line: nothing moves
/// across it, so a site has two neighbours and a kernel has one dimension.
struct Geometry {
    std::int64_t rows = 1;
    std::int64_t columns = 1;
    Boundary boundary = Boundary::reflecting;
    bool moore = false;

    [[nodiscard]] bool periodic() const { return boundary == Boundary::periodic; }
    [[nodiscard]] double sites() const {
        return static_cast<double>(rows) * static_cast<double>(columns);
    }

    /// How far a movement of this many sites reaches.
    [[nodiscard]] Offset reach(std::int64_t steps) const {
        return {rows > 1 ? steps : 0, columns > 1 || rows == 1 ? steps : 0};
    }

    [[nodiscard]] std::vector<Offset> neighbours() const {
        std::vector<Offset> list;
        const Offset most = reach(1);
        for (std::int64_t dy = -most.dy; dy <= most.dy; ++dy)
            for (std::int64_t dx = -most.dx; dx <= most.dx; ++dx)
                if ((dy != 0 || dx != 0) && (moore || dy == 0 || dx == 0))
                    list.push_back({dy, dx});
        return list;
    }

    /// The part of `range` that holds sites; across a periodic edge, all of it does.
    [[nodiscard]] Range clip_rows(Range range) const {
        return periodic() ? range : range.within({0, rows});
    }
    [[nodiscard]] Range clip_columns(Range range) const {
        return periodic() ? range : range.within({0, columns});
    }
};

} // namespace trophic::lattice
