#include "trophic/solve/dense.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace trophic::solve {

Matrix Matrix::identity(std::size_t size) {
    Matrix one(size, size);
    for (std::size_t i = 0; i < size; ++i)
        one(i, i) = 1;
    return one;
}

Matrix exponential(Matrix a) {
    constexpr int terms = 14;
    const double norm = std::sqrt(dot(a.entries(), a.entries()));
    const int squarings = std::isfinite(norm) && norm > 0.25 ? std::ilogb(norm) + 3 : 0;
    for (double& entry : a.entries())
        entry = std::ldexp(entry, -squarings);
    Matrix sum = Matrix::identity(a.rows());
    for (int k = terms; k > 0; --k) {
        sum = a * sum;
        for (double& entry : sum.entries())
            entry /= k;
        for (std::size_t i = 0; i < a.rows(); ++i)
            sum(i, i) += 1;
    }
    for (int k = 0; k < squarings; ++k)
        sum = sum * sum;
    return sum;
}

Matrix Matrix::transposed() const {
    Matrix result(columns_, rows_);
    for (std::size_t j = 0; j < columns_; ++j)
        for (std::size_t i = 0; i < rows_; ++i)
            result(j, i) = (*this)(i, j);
    return result;
}

Matrix Matrix::block(std::size_t row, std::size_t column, std::size_t rows,
                     std::size_t columns) const {
    Matrix result(rows, columns);
    for (std::size_t j = 0; j < columns; ++j)
        for (std::size_t i = 0; i < rows; ++i)
            result(i, j) = (*this)(row + i, column + j);
    return result;
}

Matrix Matrix::principal(std::span<const std::size_t> indices) const {
    Matrix part(indices.size(), indices.size());
    for (std::size_t j = 0; j < indices.size(); ++j)
        for (std::size_t i = 0; i < indices.size(); ++i)
            part(i, j) = (*this)(indices[i], indices[j]);
    return part;
}

Matrix operator*(const Matrix& a, const Matrix& b) {
    Matrix product(a.rows(), b.columns());
    for (std::size_t j = 0; j < b.columns(); ++j)
        for (std::size_t k = 0; k < a.columns(); ++k)
            for (std::size_t i = 0; i < a.rows(); ++i)
                product(i, j) += a(i, k) * b(k, j);
    return product;
}

double dot(std::span<const double> a, std::span<const double> b) {
    return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

bool all_finite(std::span<const double> values) {
    return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

Lu::Lu(Matrix a) : factors_(std::move(a)), pivots_(factors_.rows()) {
    Matrix& m = factors_;
    const std::size_t n = m.rows();
    for (std::size_t k = 0; k < n; ++k) {
        std::size_t pivot = k;
        for (std::size_t i = k + 1; i < n; ++i)
            pivot = std::abs(m(i, k)) > std::abs(m(pivot, k)) ? i : pivot;
        pivots_[k] = pivot;
        for (std::size_t j = 0; j < n && pivot != k; ++j)
            std::swap(m(k, j), m(pivot, j));
        for (std::size_t i = k + 1; i < n; ++i)
            m(i, k) /= m(k, k);
        for (std::size_t j = k + 1; j < n; ++j)
            if (const double factor = m(k, j); factor != 0)
                for (std::size_t i = k + 1; i < n; ++i)
                    m(i, j) -= m(i, k) * factor;
    }
}

void Lu::solve(std::span<double> b) const {
    const std::size_t n = factors_.rows();
    for (std::size_t k = 0; k < n; ++k)
        std::swap(b[k], b[pivots_[k]]);
    for (std::size_t k = 0; k < n; ++k)
        for (std::size_t i = k + 1; i < n; ++i)
            b[i] -= factors_(i, k) * b[k];
    for (std::size_t k = n; k-- > 0;) {
        b[k] /= factors_(k, k);
        for (std::size_t i = 0; i < k; ++i)
            b[i] -= factors_(i, k) * b[k];
    }
}

HouseholderQr::HouseholderQr(Matrix a, std::size_t count)
    : r_(std::move(a)), reflectors_(r_.rows(), count) {
    for (std::size_t k = 0; k < count; ++k) {
        const std::span<double> v = reflectors_.column(k).subspan(k);
        std::ranges::copy(r_.column(k).subspan(k), v.begin());
        const double norm = std::copysign(std::sqrt(dot(v, v)), v[0]);
        v[0] += norm;
        const double scale = norm == 0 ? 0 : 1 / std::sqrt(norm * v[0]);
        for (double& component : v)
            component *= scale;
        for (std::size_t j = k; j < r_.columns(); ++j)
            reflect(k, r_.column(j));
    }
}

void HouseholderQr::reflect(std::size_t k, std::span<double> b) const {
    const double overlap = dot(reflectors_.column(k).subspan(k), b.subspan(k));
    for (std::size_t i = k; i < b.size(); ++i)
        b[i] -= overlap * reflectors_(i, k);
}

void HouseholderQr::reflect(std::span<double> b) const {
    for (std::size_t k = 0; k < reflectors_.columns(); ++k)
        reflect(k, b);
}

Matrix HouseholderQr::q() const {
    Matrix q = Matrix::identity(r_.rows());
    for (std::size_t k = reflectors_.columns(); k-- > 0;)
        for (std::size_t j = k; j < q.columns(); ++j)
            reflect(k, q.column(j));
    return q;
}

void orthonormalise(Matrix& a) {
    for (std::size_t j = 0; j < a.columns(); ++j) {
        const std::span<double> v = a.column(j);
        // Twice, since once leaves a nearly dependent column far from orthogonal.
        for (int pass = 0; pass < 2; ++pass) {
            for (std::size_t k = 0; k < j; ++k) {
                const double overlap = dot(a.column(k), v);

                for (std::size_t i = 0; i < v.size(); ++i)
                    v[i] -= overlap * a(i, k);
            }
        }
        const double norm = std::sqrt(dot(v, v));
        for (double& component : v)
            component = norm > 0 ? component / norm : 0;
    }
}

} // namespace trophic::solve
