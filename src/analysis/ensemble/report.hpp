#pragma once

#include "layout.hpp"

namespace trophic::analysis::ensemble {

Json summarise(const Question& question, const Layout& layout, const survey::Readers& readers,
               const store::Reader& file);
std::string describe(const Json& summary);
void export_csv(const Question& question, const Layout& layout, const store::Reader& file,
                Csv& csv);

} // namespace trophic::analysis::ensemble
