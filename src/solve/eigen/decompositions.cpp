#include "trophic/solve/dense.hpp"

// Vectorised reductions would round according to where a matrix happens to lie in memory.
#define EIGEN_DONT_VECTORIZE
#include <Eigen/Eigenvalues>

#include <algorithm>
#include <cmath>
#include <utility>

namespace trophic::solve {
namespace {

/// Osborne's balancing: a similarity by powers of two that evens out rows and columns, so that the
/// units of the variables cost the eigenvalues no digits.
void balance(Eigen::MatrixXd& a) {
    for (int sweep = 0, changes = 1; changes > 0 && sweep < 8; ++sweep) {
        changes = 0;
        for (Eigen::Index i = 0; i < a.rows(); ++i) {
            const double diagonal = std::exchange(a(i, i), 0);
            const double column = a.col(i).lpNorm<1>();
            const double row = a.row(i).lpNorm<1>();
            if (column == 0 || row == 0) {
                // The diagonal entry is an eigenvalue, and the rest of the cross is of no account.
                a.col(i).setZero();
                a.row(i).setZero();
            } else if (const int shift = (std::ilogb(row) - std::ilogb(column)) / 2; shift != 0) {
                a.col(i) *= std::ldexp(1.0, shift);
                a.row(i) *= std::ldexp(1.0, -shift);
                ++changes;
            }
            a(i, i) = diagonal;
        }
    }
}

} // namespace

std::vector<std::complex<double>> eigenvalues(const Matrix& a) {
    std::vector<std::complex<double>> values(a.rows(), NAN);
    if (a.rows() == 1)
        values[0] = a(0, 0);
    if (a.rows() <= 1 || !all_finite(a.entries()))
        return values;
    const auto n = static_cast<Eigen::Index>(a.rows());
    Eigen::MatrixXd balanced = Eigen::Map<const Eigen::MatrixXd>(a.entries().data(), n, n);
    balance(balanced);
    const Eigen::EigenSolver<Eigen::MatrixXd> solver(balanced, false);
    if (solver.info() == Eigen::Success)
        std::copy(solver.eigenvalues().begin(), solver.eigenvalues().end(), values.begin());
    return values;
}

std::vector<std::vector<std::complex<double>>>
eigenvectors(const Matrix& a, std::span<const std::complex<double>> values) {
    const auto n = static_cast<Eigen::Index>(a.rows());
    std::vector vectors(values.size(), std::vector<std::complex<double>>(a.rows(), NAN));
    if (!all_finite(a.entries()))
        return vectors;
    const Eigen::EigenSolver<Eigen::MatrixXd> solver(
        Eigen::Map<const Eigen::MatrixXd>(a.entries().data(), n, n));
    if (solver.info() != Eigen::Success)
        return vectors;
    Eigen::VectorXcd unmatched = solver.eigenvalues();
    const Eigen::MatrixXcd all = solver.eigenvectors();
    for (std::size_t k = 0; k < values.size(); ++k) {
        Eigen::Index nearest = 0;
        (unmatched.array() - values[k]).abs().minCoeff(&nearest);
        unmatched[nearest] = HUGE_VAL;
        Eigen::Index largest = 0;
        const double size = all.col(nearest).cwiseAbs().maxCoeff(&largest);
        for (Eigen::Index i = 0; i < n; ++i)
            vectors[k][static_cast<std::size_t>(i)] =
                all(i, nearest) * std::conj(all(largest, nearest)) / size;
    }
    return vectors;
}

} // namespace trophic::solve
