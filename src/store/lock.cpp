#include "trophic/store/lock.hpp"

#include "trophic/model/source.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cstring>
#include <thread>

namespace trophic::store {

Lock::Lock(const std::filesystem::path& result) {
    std::error_code ignored;
    const std::filesystem::path real = std::filesystem::weakly_canonical(result, ignored);
    path_ = (real.empty() ? result : real).string() + ".lock";
    // A killed run takes a moment to die, so a held lock is tried again for a second.
    for (int tries = 0; tries < 20; ++tries) {
        descriptor_ = open(path_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0666);
        if (descriptor_ < 0)
            throw model::InputError(
                fmt::format("cannot write '{}': {}", result.string(), std::strerror(errno)));
        const bool locked = flock(descriptor_, LOCK_EX | LOCK_NB) == 0;
        if (!locked && errno != EWOULDBLOCK) {
            fmt::print(stderr,
                       "trophic: this file system has no locks; make sure that no other "
                       "run writes '{}'\n",
                       result.string());
            return;
        }
        // The last holder may have removed the file between our opening and locking it.
        struct stat status {};
        if (locked && fstat(descriptor_, &status) == 0 && status.st_nlink > 0)
            return;
        close(descriptor_);
        std::this_thread::sleep_for(std::chrono::milliseconds(50));
    }
    throw model::InputError(
        fmt::format("'{}' is locked: another run is writing it", result.string()));
}

Lock::~Lock() {
    unlink(path_.c_str());
    close(descriptor_);
}

} // namespace trophic::store
