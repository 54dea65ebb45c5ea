#include "trophic/orbit/orbit.hpp"

#include <algorithm>
#include <cmath>

namespace trophic::orbit {

void Orbit::clear_stretch(std::size_t vectors) {
    for (std::size_t j = 0; j < vectors; ++j)
        for (std::size_t i = 0; i <= j; ++i)
            (*this)[slots.stretch + j * slots.tangents + i] = i == j ? 1 : 0;
}

void Orbit::set_frame(const solve::Matrix& frame) {
    assign(slots.frame, frame.entries());
    clear_stretch(frame.columns());
    (*this)[slots.trace] = 0;
}

void Orbit::restart_frame(std::size_t vectors) {
    const solve::Matrix present = frame(vectors);
    const double lengths = solve::dot(present.entries(), present.entries());
    const bool sound = lengths > static_cast<double>(vectors) - 0.5;
    set_frame(sound ? present : general_frame(slots.n, vectors));
}

solve::Matrix Orbit::frame(std::size_t vectors) const {
    solve::Matrix columns(slots.n, vectors);
    for (std::size_t k = 0; k < slots.n * vectors; ++k)
        columns.entries()[k] = (*this)[slots.frame + k];
    return columns;
}

solve::Matrix Orbit::take_stretch(std::size_t vectors) {
    solve::Matrix triangle(vectors, vectors);
    for (std::size_t j = 0; j < vectors; ++j)
        for (std::size_t i = 0; i <= j; ++i)
            triangle(i, j) = (*this)[slots.stretch + j * slots.tangents + i];
    clear_stretch(vectors);
    return triangle;
}

double Orbit::largest_stretch(std::size_t first, std::size_t vectors) const {
    double largest = 0;
    for (std::size_t j = first; j < vectors; ++j)
        for (std::size_t i = first; i <= j; ++i)
            largest = std::max(largest, std::abs((*this)[slots.stretch + j * slots.tangents + i]));
    return largest;
}

void Orbit::take_growth(std::span<double> growth) {
    for (std::size_t j = 0; j < growth.size(); ++j)
        growth[j] += std::log((*this)[slots.stretch + j * slots.tangents + j]);
    clear_stretch(growth.size());
}

solve::Matrix general_frame(std::size_t n, std::size_t vectors, std::span<const double> first) {
    solve::Matrix frame(n, vectors);
    std::uint32_t lehmer = 1;
    for (double& entry : frame.entries()) {
        lehmer = static_cast<std::uint32_t>(std::uint64_t{lehmer} * 950706376U % 2147483647U);
        entry = lehmer / 0x1p30 - 1;
    }
    // Scaled first, since the square of a very slow rate would underflow.
    double largest = 0;
    for (const double component : first)
        largest = std::max(largest, std::abs(component));
    for (std::size_t i = 0; i < first.size() && largest > 0; ++i)
        frame(i, 0) = first[i] / largest;
    solve::orthonormalise(frame);
    return frame;
}

} // namespace trophic::orbit
