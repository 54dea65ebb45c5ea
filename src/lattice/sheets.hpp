#pragma once

#include <cstdint>
#include <memory>
#include <vector>

namespace trophic::lattice {

/// Arrays of equal length, one after another, zero at first and aligned for any vector.
class Sheets {
public:
    Sheets(std::size_t count, std::int64_t length)
        : length_(static_cast<std::size_t>(length)), storage_(count * length_ + alignment) {
        void* first = storage_.data();
        std::size_t room = storage_.size() * sizeof(double);
        first_ = static_cast<double*>(std::align(alignment * sizeof(double), 0, first, room));
    }
    Sheets(const Sheets&) = delete;
    Sheets& operator=(const Sheets&) = delete;

    double* operator[](std::size_t sheet) const { return first_ + sheet * length_; }

private:
    static constexpr std::size_t alignment = 8;
    std::size_t length_;
    std::vector<double> storage_;
    double* first_;
};

} // namespace trophic::lattice
