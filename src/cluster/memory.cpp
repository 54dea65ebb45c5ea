#include "trophic/cluster/memory.hpp"

#include <mpi.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>

namespace trophic::cluster {
namespace {

/// The tightest limit on this process's control group and those above it, in version 1 or 2.
double control_group_limit() {
    double limit = INFINITY;
    std::ifstream memberships("/proc/self/cgroup");
    for (std::string line; std::getline(memberships, line);) {
        const bool unified = line.starts_with("0::");
        if (!unified && line.find(":memory:") == std::string::npos)
            continue;
        const std::filesystem::path mount = unified ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
        std::filesystem::path group = line.substr(std::min(line.find('/'), line.size()));
        for (group = group.relative_path();; group = group.parent_path()) {
            std::ifstream file(mount / group / (unified ? "memory.max" : "memory.limit_in_bytes"));
            if (double bytes = 0; file >> bytes)
                limit = std::min(limit, bytes);
            if (group.empty())
                break;
        }
    }
    return limit;
}

int ranks_on_this_machine(const World& world) {
    MPI_Comm machine = MPI_COMM_NULL;
    check_mpi(MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, world.rank(), MPI_INFO_NULL,
                                  &machine));
    int ranks = 1;
    check_mpi(MPI_Comm_size(machine, &ranks));
    check_mpi(MPI_Comm_free(&machine));
    return ranks;
}

} // namespace

double memory_per_rank(const World& world) {
    const double installed =
        static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
    const double share = std::min(installed, control_group_limit()) / ranks_on_this_machine(world);
    rlimit addresses{RLIM_INFINITY, RLIM_INFINITY};
    getrlimit(RLIMIT_AS, &addresses);
    return std::min(share, static_cast<double>(addresses.rlim_cur));
}

} // namespace trophic::cluster
