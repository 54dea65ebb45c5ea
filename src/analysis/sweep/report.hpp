#pragma once

#include "ledger.hpp"

/// What a sweep's file says, for people and for other programs.
namespace trophic::analysis::sweep {

Json summarise(const Question& question, const Ledger& ledger, const store::Reader& file);
std::string describe(const Json& summary);
void export_csv(const Question& question, const Ledger& ledger, const store::Reader& file,
                Csv& csv);

} // namespace trophic::analysis::sweep
