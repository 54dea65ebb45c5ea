#include "trophic/cluster/domain.hpp"

#include "trophic/cluster/petsc.hpp"

#include <fmt/format.h>
#include <petscdmda.h>
#include <petscsf.h>

#include <array>
#include <numeric>

namespace trophic::cluster {
namespace {

Patch patch_of(const Domain::Shape& shape, Range rows, Range columns) {
    const auto held = [&](Range own, std::int64_t halo, std::int64_t side) {
        return shape.periodic ? own.widened(halo) : own.widened(halo).within({0, side});
    };
    return {rows, columns, held(rows, shape.halo_rows, shape.rows),
            held(columns, shape.halo_columns, shape.columns)};
}

/// The process grid: how many ranks lie along each axis.
struct Arrangement {
    std::int64_t down = 1;
    std::int64_t across = 1;

    [[nodiscard]] Patch first_patch(const Domain::Shape& shape) const {
        const std::int64_t blocks = divide_up(divide_up(shape.columns, shape.tile_columns), across);
        const std::int64_t bands = divide_up(divide_up(shape.rows, shape.tile_rows), down);
        return patch_of(shape, {0, std::min(bands * shape.tile_rows, shape.rows)},
                        {0, std::min(blocks * shape.tile_columns, shape.columns)});
    }
};

/// The arrangement whose busiest rank has least to do. Whole rows are cheaper to compute and to
/// write, so a row counts as some sites longer than it is.
Arrangement arrange(const Domain::Shape& shape, int ranks) {
    const auto work = [&](Arrangement arrangement) {
        constexpr std::int64_t row_overhead = 64;
        const Patch patch = arrangement.first_patch(shape);
        return (patch.rows.size() + shape.halo_rows) *
               (patch.columns.size() + shape.halo_columns + row_overhead);
    };
    Arrangement best;
    const std::int64_t most =
        std::min<std::int64_t>(ranks, divide_up(shape.columns, shape.tile_columns));
    for (std::int64_t across = 1; across <= most; ++across) {
        const Arrangement candidate{
            std::min(ranks / across, divide_up(shape.rows, shape.tile_rows)), across};
        if (work(candidate) < work(best))
            best = candidate;
    }
    return best;
}

/// Where each rank's share begins and ends along each axis. Ranks are numbered row by row.
struct Ownership {
    std::vector<std::int64_t> row_cuts;
    std::vector<std::int64_t> column_cuts;

    [[nodiscard]] std::size_t across() const { return column_cuts.size() - 1; }
    [[nodiscard]] std::size_t owner(std::int64_t row, std::int64_t column) const {
        const auto part = [](const std::vector<std::int64_t>& cuts, std::int64_t i) {
            return static_cast<std::size_t>(std::ranges::upper_bound(cuts, i) - cuts.begin() - 1);
        };
        return part(row_cuts, row) * across() + part(column_cuts, column);
    }
    [[nodiscard]] Patch patch(const Domain::Shape& shape, std::size_t rank) const {
        const std::size_t i = rank / across();
        const std::size_t j = rank % across();
        if (i + 1 >= row_cuts.size())
            return {};
        return patch_of(shape, {row_cuts[i], row_cuts[i + 1]},
                        {column_cuts[j], column_cuts[j + 1]});
    }
};

/// Collective. A DMDA refuses ranks that would get nothing, so it is made without them.
Ownership partition(const World& world, const Domain::Shape& shape) {
    const auto [down, across] = arrange(shape, world.size());
    std::vector<std::uint64_t> lengths(static_cast<std::size_t>(down + across));
    MPI_Comm busy = MPI_COMM_NULL;
    check_mpi(MPI_Comm_split(MPI_COMM_WORLD, world.rank() < down * across ? 0 : MPI_UNDEFINED,
                             world.rank(), &busy));
    if (busy != MPI_COMM_NULL) {
        DM array = nullptr;
        check_petsc(
            DMDACreate2d(busy, DM_BOUNDARY_NONE, DM_BOUNDARY_NONE, DMDA_STENCIL_BOX,
                         static_cast<PetscInt>(divide_up(shape.columns, shape.tile_columns)),
                         static_cast<PetscInt>(divide_up(shape.rows, shape.tile_rows)),
                         static_cast<PetscInt>(across), static_cast<PetscInt>(down), 1, 0, nullptr,
                         nullptr, &array));
        check_petsc(DMSetUp(array));
        const PetscInt* blocks = nullptr;
        const PetscInt* rows = nullptr;
        check_petsc(DMDAGetOwnershipRanges(array, &blocks, &rows, nullptr));
        if (world.is_master())
            std::copy_n(blocks, across, std::copy_n(rows, down, lengths.begin()));
        check_petsc(DMDestroy(&array));
        check_mpi(MPI_Comm_free(&busy));
    }
    world.sum(lengths);
    Ownership ownership{{0}, {0}};
    std::partial_sum(lengths.begin(), lengths.begin() + down,
                     std::back_inserter(ownership.row_cuts));
    std::partial_sum(lengths.begin() + down, lengths.end(),
                     std::back_inserter(ownership.column_cuts));
    for (std::int64_t& cut : ownership.column_cuts)
        cut = std::min(cut * shape.tile_columns, shape.columns);
    for (std::int64_t& cut : ownership.row_cuts)
        cut = std::min(cut * shape.tile_rows, shape.rows);
    return ownership;
}

void for_each_halo_site(const Patch& patch,
                        const std::function<void(std::int64_t, std::int64_t)>& visit) {
    for (std::int64_t row = patch.held_rows.first; row < patch.held_rows.last; ++row) {
        const Range own =
            patch.rows.holds(row) ? patch.columns : Range{patch.columns.first, patch.columns.first};
        for (std::int64_t column = patch.held_columns.first; column < own.first; ++column)
            visit(row, column);
        for (std::int64_t column = own.last; column < patch.held_columns.last; ++column)
            visit(row, column);
    }
}

} // namespace

struct Domain::StarForest {
    StarForest() { check_petsc(PetscSFCreate(MPI_COMM_WORLD, &handle)); }
    ~StarForest() {
        // Destroying is collective, and a failure may be this rank's alone.
        if (std::uncaught_exceptions() == 0)
            PetscSFDestroy(&handle);
    }
    StarForest(const StarForest&) = delete;
    StarForest& operator=(const StarForest&) = delete;

    PetscSF handle = nullptr;
};

Patch Domain::Shape::largest_patch(int ranks) const {
    const Patch first = arrange(*this, ranks).first_patch(*this);
    const auto centred = [&](Range own, std::int64_t side) {
        const std::int64_t start = (side - own.size()) / 2;
        return Range{start, start + own.size()};
    };
    return patch_of(*this, centred(first.rows, rows), centred(first.columns, columns));
}

Domain::Domain(const World* world, Shape shape)
    : world_(world != nullptr && world->size() > 1 ? world : nullptr) {
    Ownership ownership{{0, shape.rows}, {0, shape.columns}};
    std::size_t rank = 0;
    if (world_ != nullptr) {
        if (shape.largest_patch(world_->size()).size() > PETSC_MAX_INT)
            throw SharedFailure("a rank's share of the lattice has more sites than this PETSc can "
                                "index; use more ranks",
                                true);
        start_petsc();
        ownership = partition(*world_, shape);
        rank = static_cast<std::size_t>(world_->rank());
    }
    patch_ = ownership.patch(shape, rank);

    std::vector<PetscInt> leaves;
    std::vector<PetscSFNode> roots;
    for_each_halo_site(patch_, [&](std::int64_t row, std::int64_t column) {
        const std::int64_t place = patch_.index(row, column);
        row = wrap(row, shape.rows);
        column = wrap(column, shape.columns);
        const std::size_t owner = ownership.owner(row, column);
        const std::int64_t source = ownership.patch(shape, owner).index(row, column);
        if (owner == rank) {
            local_copies_.emplace_back(place, source);
        } else {
            leaves.push_back(static_cast<PetscInt>(place));
            roots.push_back({static_cast<PetscInt>(owner), static_cast<PetscInt>(source)});
        }
    });
    if (world_ == nullptr)
        return;
    star_forest_ = std::make_unique<StarForest>();
    check_petsc(PetscSFSetGraph(star_forest_->handle, static_cast<PetscInt>(patch_.size()),
                                static_cast<PetscInt>(leaves.size()), leaves.data(),
                                PETSC_COPY_VALUES, roots.data(), PETSC_COPY_VALUES));
    check_petsc(PetscSFSetUp(star_forest_->handle));
}

Domain::~Domain() = default;

void Domain::exchange(std::span<double* const> arrays) const {
    const std::span<double* const> shared = star_forest_ ? arrays : arrays.first(0);
    for (double* array : shared)
        check_petsc(PetscSFBcastBegin(star_forest_->handle, MPI_DOUBLE, array, array, MPI_REPLACE));
    for (double* array : arrays)
        for (const auto& [place, source] : local_copies_)
            array[place] = array[source];
    for (double* array : shared)
        check_petsc(PetscSFBcastEnd(star_forest_->handle, MPI_DOUBLE, array, array, MPI_REPLACE));
}

void Domain::sum(std::span<std::uint64_t> words) const {
    if (world_ != nullptr)
        world_->sum(words);
}

void Domain::max(std::span<std::int64_t> words) const {
    if (world_ != nullptr)
        check_mpi(MPI_Allreduce(MPI_IN_PLACE, words.data(), static_cast<int>(words.size()),
                                MPI_INT64_T, MPI_MAX, MPI_COMM_WORLD));
}

void Domain::together(const std::function<void()>& work) const {
    if (world_ != nullptr)
        world_->together(work);
    else
        work();
}

} // namespace trophic::cluster
