#include "trophic/analysis/analysis.hpp"

#include <nlohmann/json.hpp>

namespace trophic::analysis {

Json Analysis::summarise_together(const cluster::World& world, const store::Reader& file) const {
    Json summary;
    world.on_master([&] { summary = summarise(file); });
    return summary;
}

Json Analysis::annotate(const store::Reader& /*file*/) const {
    return Json::object();
}

} // namespace trophic::analysis
