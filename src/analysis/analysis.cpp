#include "trophic/analysis/analysis.hpp"

#include <nlohmann/json.hpp>

namespace trophic::analysis {

Json Analysis::annotate(const store::Reader& /*file*/) const {
    return Json::object();
}

} // namespace trophic::analysis
