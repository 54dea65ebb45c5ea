#pragma once

#include "ledger.hpp"

/// What a sweep's file says, for people and for other programs.
namespace trophic::analysis::sweep {

/// With a `world` it is collective, and each rank reads a share; that needs two axes or more.
Json summarise(const Question& question, const Ledger& ledger, const store::Reader& file,
               const cluster::World* world = nullptr);
std::string describe(const Json& summary);
void export_csv(const Question& question, const Ledger& ledger, const store::Reader& file,
                Csv& csv);

} // namespace trophic::analysis::sweep
