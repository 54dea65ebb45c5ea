#include "blanks.hpp"

#include <unistd.h>

#include <algorithm>
#include <memory>
#include <utility>

namespace trophic::store {
namespace {

constexpr std::uint64_t piece_bytes = 4U << 20U;

void require(bool succeeded) {
    if (!succeeded)
        throw std::system_error(errno, std::generic_category());
}

void fill_piece(int descriptor, const Blank& piece) {
    const std::vector<std::uint64_t> words(piece.bytes / sizeof(std::uint64_t) + 1, piece.pattern);
    for (auto rest = std::as_bytes(std::span(words)).first(piece.bytes); !rest.empty();) {
        const ssize_t written =
            pwrite(descriptor, rest.data(), rest.size(),
                   static_cast<off_t>(piece.offset + piece.bytes - rest.size()));
        require(written >= 0 || errno == EINTR);
        rest = rest.subspan(static_cast<std::size_t>(std::max<ssize_t>(written, 0)));
    }
}

} // namespace

void fill_blanks(const cluster::World& world, const std::filesystem::path& path,
                 std::vector<Blank> blanks) {
    std::string bytes(blanks.size() * sizeof(Blank), '\0');
    std::ranges::copy(std::as_bytes(std::span(blanks)),
                      std::as_writable_bytes(std::span(bytes)).begin());
    world.broadcast(bytes);
    blanks.resize(bytes.size() / sizeof(Blank));
    std::ranges::copy(std::as_bytes(std::span(bytes)),
                      std::as_writable_bytes(std::span(blanks)).begin());

    std::vector<Blank> own;
    int turn = 0;
    for (const Blank& blank : blanks)
        for (std::uint64_t done = 0; done < blank.bytes; done += piece_bytes)
            if (std::exchange(turn, (turn + 1) % world.size()) == world.rank())
                own.push_back({blank.offset + done, std::min(piece_bytes, blank.bytes - done),
                               blank.pattern});
    world.together([&] {
        if (own.empty())
            return;
        const std::unique_ptr<std::FILE, int (*)(std::FILE*)> file(std::fopen(path.c_str(), "r+e"),
                                                                   std::fclose);
        require(file != nullptr);
        for (const Blank& piece : own)
            fill_piece(fileno(file.get()), piece);
        require(fsync(fileno(file.get())) == 0);
    });
}

} // namespace trophic::store
