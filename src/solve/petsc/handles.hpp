#pragma once

#include "trophic/cluster/petsc.hpp"

#include <petscvec.h>

#include <span>

namespace trophic::solve {

using cluster::check_petsc;

template <typename Object, PetscErrorCode (*destroy)(Object*)>
class Owned {
public:
    Owned() = default;
    ~Owned() { destroy(&object); }
    Owned(const Owned&) = delete;
    Owned& operator=(const Owned&) = delete;

    Object object = nullptr;
};

/// The entries of a vector, for as long as this lives.
template <typename Scalar, PetscErrorCode (*get)(Vec, Scalar**),
          PetscErrorCode (*restore)(Vec, Scalar**)>
class Entries {
public:
    Entries(Vec vector, std::size_t size) : vector_(vector), size_(size) {
        check_petsc(get(vector_, &first_));
    }
    ~Entries() { restore(vector_, &first_); }
    Entries(const Entries&) = delete;
    Entries& operator=(const Entries&) = delete;

    std::span<Scalar> operator*() const { return {first_, size_}; }

private:
    Vec vector_;
    std::size_t size_;
    Scalar* first_ = nullptr;
};
using Reading = Entries<const double, VecGetArrayRead, VecRestoreArrayRead>;
using Writing = Entries<double, VecGetArray, VecRestoreArray>;

} // namespace trophic::solve
