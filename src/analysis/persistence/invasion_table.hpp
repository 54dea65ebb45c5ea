#pragma once

#include "trophic/analysis/solo.hpp"

namespace trophic::analysis::persistence {

/// Reports the communities and invasions at one point, however they were found.
class InvasionTable : public SoloAnalysis {
public:
    [[nodiscard]] Json summarise(const store::Reader& file) const override;
    [[nodiscard]] std::string describe(const Json& summary) const override;
    void export_csv(const store::Reader& file, Csv& csv) const override;
};

} // namespace trophic::analysis::persistence
