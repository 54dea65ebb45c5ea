#pragma once

#include <complex>
#include <memory>
#include <span>

namespace trophic::solve {

/// The least length from `least` on that has no prime factor above 5, and is even unless it is 1.
std::size_t fast_length(std::size_t least);

/// A rectangle of real numbers that is transformed in place, by FFTW. Its plans are chosen by the
/// size alone and never by timing, so every rank gets the same bits.
class FourierArray {
public:
    /// It holds anything at first. The memory is kept for later shapes.
    void reshape(std::size_t rows, std::size_t columns);

    [[nodiscard]] std::span<double> row(std::size_t i) const {
        return {values_.get() + i * pitch(), columns_};
    }
    /// After `forward`: each row has the frequencies from 0 to half of `columns`.
    [[nodiscard]] std::span<std::complex<double>> spectrum() const {
        return {reinterpret_cast<std::complex<double>*>(values_.get()), rows_ * pitch() / 2};
    }

    void forward();
    /// The inverse, times the number of values.
    void backward();

private:
    [[nodiscard]] std::size_t pitch() const { return 2 * (columns_ / 2 + 1); }

    std::size_t rows_ = 0;
    std::size_t columns_ = 0;
    std::size_t room_ = 0;
    std::shared_ptr<double> values_;
};

} // namespace trophic::solve
