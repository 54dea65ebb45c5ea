#include "trophic/analysis/solo.hpp"

namespace trophic::analysis {

cluster::Outcome SoloAnalysis::compute(survey::Session& session) const {
    std::optional<Findings> findings;
    bool stopped = false;
    session.world.on_master([&] {
        findings = explore(session.world, [&] {
            return stopped = stopped || session.pacer.cue() == cluster::Pacer::Cue::stop;
        });
        if (findings)
            findings->summary["done"] = stopped ? 0.0 : 1.0;
    });
    if (session.world.any(findings.has_value()))
        store_findings(session, findings.value_or(Findings{}));
    return session.world.any(stopped) ? cluster::Outcome::stopped : cluster::Outcome::complete;
}

} // namespace trophic::analysis
