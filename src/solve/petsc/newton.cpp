#include "trophic/solve/newton.hpp"

#include "handles.hpp"

#include <petscsnes.h>

#include <algorithm>
#include <cmath>
#include <exception>
#include <utility>

namespace trophic::solve {

/// A solver for systems of one size. The Jacobian is a shell, whose exact inverse is the
/// preconditioner.
struct Newton::Snes {
    explicit Snes(std::size_t unknowns);

    /// No exception may cross PETSc's C frames, so one is held until the solver returns.
    template <typename Action>
    static PetscErrorCode shielded(void* context, Action action) {
        Snes& self = *static_cast<Snes*>(context);
        try {
            action(self);
            return 0;
        } catch (...) {
            self.failure = std::current_exception();
            return PETSC_ERR_USER;
        }
    }

    static PetscErrorCode residual(SNES, Vec x, Vec f, void* context) {
        return shielded(context, [&](Snes& self) {
            self.equations->residual(*Reading(x, self.size), *Writing(f, self.size));
        });
    }

    static PetscErrorCode linearise(SNES, Vec x, Mat, Mat, void* context) {
        return shielded(context, [&](Snes& self) {
            constexpr double fast = 0.02;
            constexpr double close = 1e-4;
            const bool first = std::isinf(self.step_before);
            const bool fresh = !(self.step < (first ? close : fast * self.step_before));
            self.fresh_steps = fresh ? self.fresh_steps + 1 : 0;
            if (fresh)
                self.equations->linearise(*Reading(x, self.size));
        });
    }

    static PetscErrorCode invert(PC shell, Vec f, Vec step) {
        void* context = nullptr;
        PetscCall(PCShellGetContext(shell, &context));
        return shielded(context, [&](Snes& self) {
            const Writing result(step, self.size);
            std::ranges::copy(*Reading(f, self.size), (*result).begin());
            self.equations->solve(*result);
            self.step_before = std::exchange(self.step, self.equations->length(*result));
        });
    }

    static PetscErrorCode judge(SNES, PetscInt, PetscReal, PetscReal, PetscReal,
                                SNESConvergedReason* reason, void* context) {
        return shielded(context, [&](Snes& self) { *reason = self.verdict(); });
    }

    [[nodiscard]] SNESConvergedReason verdict() const {
        if (equations->satisfied())
            return SNES_CONVERGED_FNORM_ABS;
        if (step <= limits.tolerance)
            return SNES_CONVERGED_SNORM_RELATIVE;
        if (std::isinf(step_before))
            return SNES_CONVERGED_ITERATING;
        const double ratio = step / step_before;
        const bool rest_is_small = ratio < 0.01 && ratio * step < 0.1 * limits.tolerance;
        if (rest_is_small || (ratio >= 0.9 && step <= limits.noise))
            return SNES_CONVERGED_SNORM_RELATIVE;
        return ratio < 1 || fresh_steps < 2 ? SNES_CONVERGED_ITERATING : SNES_DIVERGED_DTOL;
    }

    std::size_t size;
    Owned<Vec, VecDestroy> solution;
    Owned<Mat, MatDestroy> jacobian;
    Owned<SNES, SNESDestroy> solver;

    Equations* equations = nullptr;
    Limits limits{};
    double step = INFINITY;
    double step_before = INFINITY;
    /// How many of the last steps had a Jacobian of their own. Only two such can be compared.
    int fresh_steps = 0;
    std::exception_ptr failure;
};

Newton::Snes::Snes(std::size_t unknowns) : size(unknowns) {
    cluster::start_petsc();
    const auto n = static_cast<PetscInt>(size);
    check_petsc(VecCreateSeq(MPI_COMM_SELF, n, &solution.object));
    check_petsc(MatCreateShell(MPI_COMM_SELF, n, n, n, n, nullptr, &jacobian.object));
    check_petsc(SNESCreate(MPI_COMM_SELF, &solver.object));
    SNES snes = solver.object;
    check_petsc(SNESSetType(snes, SNESNEWTONLS));
    check_petsc(SNESSetFunction(snes, nullptr, residual, this));
    check_petsc(SNESSetJacobian(snes, jacobian.object, jacobian.object, linearise, this));
    check_petsc(SNESSetConvergenceTest(snes, judge, this, nullptr));
    SNESLineSearch search = nullptr;
    check_petsc(SNESGetLineSearch(snes, &search));
    check_petsc(SNESLineSearchSetType(search, SNESLINESEARCHBASIC));
    KSP linear = nullptr;
    check_petsc(SNESGetKSP(snes, &linear));
    check_petsc(KSPSetType(linear, KSPPREONLY));
    PC shell = nullptr;
    check_petsc(KSPGetPC(linear, &shell));
    check_petsc(PCSetType(shell, PCSHELL));
    check_petsc(PCShellSetContext(shell, this));
    check_petsc(PCShellSetApply(shell, invert));
}

Newton::Newton() = default;
Newton::~Newton() = default;

bool Newton::solve(Equations& equations, std::span<double> x, Limits limits) {
    if (!snes_ || snes_->size != x.size())
        snes_ = std::make_unique<Snes>(x.size());
    Snes& snes = *snes_;
    snes.equations = &equations;
    snes.limits = limits;
    snes.fresh_steps = 0;
    snes.step = snes.step_before = INFINITY;
    check_petsc(SNESSetTolerances(snes.solver.object, 0, 0, 0, limits.iterations, PETSC_DEFAULT));
    std::ranges::copy(x, (*Writing(snes.solution.object, x.size())).begin());
    const PetscErrorCode code = SNESSolve(snes.solver.object, nullptr, snes.solution.object);
    if (snes.failure)
        std::rethrow_exception(std::exchange(snes.failure, nullptr));
    check_petsc(code);
    std::ranges::copy(*Reading(snes.solution.object, x.size()), x.begin());
    SNESConvergedReason reason{};
    check_petsc(SNESGetConvergedReason(snes.solver.object, &reason));
    return reason > 0;
}

} // namespace trophic::solve
