#include "trophic/solve/fourier.hpp"

#include <fftw3.h>

#include <map>

namespace trophic::solve {
namespace {

/// A plan serves any array of its shape. FFTW_ESTIMATE leaves the array as it is.
fftw_plan plan_for(std::size_t rows, std::size_t columns, bool forward, double* values) {
    constexpr std::size_t most_kept = 256;
    static std::map<std::tuple<std::size_t, std::size_t, bool>, std::shared_ptr<fftw_plan_s>> plans;
    if (plans.size() > most_kept)
        plans.clear();
    std::shared_ptr<fftw_plan_s>& plan = plans[{rows, columns, forward}];
    auto* spectrum = reinterpret_cast<fftw_complex*>(values);
    const auto down = static_cast<int>(rows);
    const auto across = static_cast<int>(columns);
    if (!plan)
        plan.reset(forward ? fftw_plan_dft_r2c_2d(down, across, values, spectrum, FFTW_ESTIMATE)
                           : fftw_plan_dft_c2r_2d(down, across, spectrum, values, FFTW_ESTIMATE),
                   fftw_destroy_plan);
    return plan.get();
}

} // namespace

std::size_t fast_length(std::size_t least) {
    for (std::size_t length = least + least % 2; least > 1; length += 2) {
        std::size_t rest = length;
        for (const std::size_t prime : {2U, 3U, 5U})
            while (rest % prime == 0)
                rest /= prime;
        if (rest == 1)
            return length;
    }
    return 1;
}

void FourierArray::reshape(std::size_t rows, std::size_t columns) {
    rows_ = rows;
    columns_ = columns;
    if (rows * pitch() <= room_)
        return;
    room_ = rows * pitch();
    values_.reset(fftw_alloc_real(room_), fftw_free);
    if (!values_)
        throw std::bad_alloc();
}

void FourierArray::forward() {
    fftw_execute_dft_r2c(plan_for(rows_, columns_, true, values_.get()), values_.get(),
                         reinterpret_cast<fftw_complex*>(values_.get()));
}

void FourierArray::backward() {
    fftw_execute_dft_c2r(plan_for(rows_, columns_, false, values_.get()),
                         reinterpret_cast<fftw_complex*>(values_.get()), values_.get());
}

} // namespace trophic::solve
