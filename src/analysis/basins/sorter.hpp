#pragma once

#include "catalogue.hpp"
#include "tables.hpp"

#include <map>

namespace trophic::analysis::basins {

/// A slice's part of a catalogue, ready for orbits to be compared with.
struct Chart {
    Chart(const Question& question, const Catalogue& catalogue, std::size_t slice);

    attractor::Atlas atlas;
    std::vector<std::size_t> entries; ///< for each hold of the atlas
};

/// Gives each start its verdict, by the catalogue of one round. A job is a start.
class Sorter final : public survey::Solver {
public:
    Sorter(const Question& question, const Catalogue& catalogue, orbit::Pool& pool)
        : question_(question), catalogue_(catalogue), pool_(pool) {}

    void work(survey::Desk& desk) override;
    [[nodiscard]] bool busy() const override { return !pool_.empty(); }

private:
    const Question& question_;
    const Catalogue& catalogue_;
    orbit::Pool& pool_;
    std::map<std::size_t, Chart> charts_; ///< by slice, made when first needed
    survey::Desk* desk_ = nullptr;
};

} // namespace trophic::analysis::basins
