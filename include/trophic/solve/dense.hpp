#pragma once

#include <complex>
#include <span>
#include <vector>

/// Small dense linear algebra. Eigen finds the eigenvalues, and stays out of the other parts. Its
/// eliminations and its QR are not used: they take about twice as long at the sizes of most models.
namespace trophic::solve {

using Vector = std::vector<double>;

class Matrix {
public:
    Matrix() = default;
    Matrix(std::size_t rows, std::size_t columns)
        : rows_(rows), columns_(columns), entries_(rows * columns) {}
    static Matrix identity(std::size_t size);

    [[nodiscard]] std::size_t rows() const { return rows_; }
    [[nodiscard]] std::size_t columns() const { return columns_; }
    double& operator()(std::size_t i, std::size_t j) { return entries_[i + j * rows_]; }
    double operator()(std::size_t i, std::size_t j) const { return entries_[i + j * rows_]; }
    std::span<double> column(std::size_t j) { return entries().subspan(j * rows_, rows_); }
    [[nodiscard]] std::span<const double> column(std::size_t j) const {
        return entries().subspan(j * rows_, rows_);
    }
    /// Column after column.
    std::span<double> entries() { return entries_; }
    [[nodiscard]] std::span<const double> entries() const { return entries_; }

    [[nodiscard]] Matrix transposed() const;
    [[nodiscard]] Matrix block(std::size_t row, std::size_t column, std::size_t rows,
                               std::size_t columns) const;
    /// The entries whose row and column are both among `indices`.
    [[nodiscard]] Matrix principal(std::span<const std::size_t> indices) const;

private:
    std::size_t rows_ = 0;
    std::size_t columns_ = 0;
    Vector entries_;
};

Matrix operator*(const Matrix& a, const Matrix& b);

/// By a Taylor series, after scaling and before squaring.
Matrix exponential(Matrix a);

double dot(std::span<const double> a, std::span<const double> b);
bool all_finite(std::span<const double> values);

/// A square matrix factored with partial pivoting. A singular one gives solutions that are not
/// finite.
class Lu {
public:
    explicit Lu(Matrix a);
    /// Overwrites `b` with the solution of A x = b.
    void solve(std::span<double> b) const;

private:
    Matrix factors_;
    std::vector<std::size_t> pivots_; ///< the row that was swapped with each
};

/// A = Q R by Householder's reflections I - v v^T, with |v|^2 = 2. Q is whole even if A is
/// singular.
class HouseholderQr {
public:
    /// Only the first `count` columns are made triangular. Later ones are reflected with them.
    HouseholderQr(Matrix a, std::size_t count);

    /// Below the diagonal of those columns is rounding, not zero.
    [[nodiscard]] const Matrix& r() const { return r_; }
    [[nodiscard]] Matrix q() const;
    /// Overwrites `b` with Q^T b.
    void reflect(std::span<double> b) const;

private:
    void reflect(std::size_t k, std::span<double> b) const;

    Matrix r_;
    Matrix reflectors_;
};

/// By the QR algorithm after balancing. In no particular order; NaN if the matrix is not finite.
std::vector<std::complex<double>> eigenvalues(const Matrix& a);

/// A right eigenvector for each of `values`, which are all the eigenvalues of `a` in any order.
/// Each has length 1, and its largest entry is real and positive.
std::vector<std::vector<std::complex<double>>>
eigenvectors(const Matrix& a, std::span<const std::complex<double>> values);

/// Makes the columns orthonormal by Gram-Schmidt. The first keeps its direction.
void orthonormalise(Matrix& a);

} // namespace trophic::solve
