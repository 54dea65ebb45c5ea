#pragma once

#include <nlohmann/json_fwd.hpp>

#include <string>
#include <vector>

namespace trophic::cli {

/// Has the Python package do a `task` of its `__main__`, and returns the exit status. No shell is
/// involved, and the `request` is passed as data. Throws with the message `needs` if no Python
/// here has the modules for the task. The `paths` go as arguments, since JSON cannot hold every
/// one.
int run_python(const std::string& task, const nlohmann::ordered_json& request,
               const std::string& needs, const std::vector<std::string>& paths = {});

} // namespace trophic::cli
