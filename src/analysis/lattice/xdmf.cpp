#include "xdmf.hpp"

#include <fmt/format.h>

#include <fstream>

namespace trophic::analysis::spatial {
namespace {

constexpr std::string_view opening = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
                                     "<!-- Written by trophic. -->\n";

// The reader takes sizes in z, y, x order, and would lay a 2DCoRectMesh in the YZ plane.
constexpr std::string_view mesh = R"(   <Grid Name="{3} {0}" GridType="Uniform">
    <Time Value="{0}"/>
    <Topology TopologyType="3DCoRectMesh" Dimensions="1 {1} {2}"/>
    <Geometry GeometryType="ORIGIN_DXDYDZ">
     <DataItem Dimensions="3" Format="XML">{4} {4} {4}</DataItem>
     <DataItem Dimensions="3" Format="XML">{5} {5} {5}</DataItem>
    </Geometry>
)";

constexpr std::string_view attribute = R"(    <Attribute Name="{0}" Center="Node">
     <DataItem ItemType="HyperSlab" Dimensions="1 {1} {2}" NumberType="Float" Precision="8">
      <DataItem Dimensions="3 3" Format="XML">{3} 0 0 1 1 1 1 {1} {2}</DataItem>
      <DataItem Dimensions="{4} {1} {2}" NumberType="Float" Precision="8" Format="HDF">{5}:/{6}</DataItem>
     </DataItem>
    </Attribute>
)";

std::string escaped(std::string_view text) {
    std::string safe;
    for (const char c : text)
        safe += std::string_view("<>&\"'").find(c) == std::string_view::npos
                    ? std::string(1, c)
                    : fmt::format("&#{};", static_cast<int>(c));
    return safe;
}

/// Whether the file is absent, or ours, if only the beginning of one.
bool may_replace(const std::filesystem::path& path) {
    std::string start(opening.size(), '\0');
    std::ifstream old(path);
    old.read(start.data(), std::ssize(start));
    start.resize(static_cast<std::size_t>(old.gcount()));
    return opening.starts_with(start);
}

} // namespace

void write_xdmf(const std::filesystem::path& result, const Setup& setup, const Archive& archive) {
    const auto path = std::filesystem::path(result).replace_extension(".xdmf");
    if (!may_replace(path)) {
        fmt::print(stderr, "trophic: '{}' is another program's, and stays as it is\n",
                   path.string());
        return;
    }
    const std::uint64_t rows = archive.state[1];
    const std::uint64_t columns = archive.state[2];
    std::ofstream file(path);
    file << opening << "<Xdmf Version=\"2.0\">\n <Domain>\n"
         << "  <Grid Name=\"lattice\" GridType=\"Collection\" CollectionType=\"Temporal\">\n";
    for (std::size_t n = 0; n < setup.timetable.snapshots.size(); ++n) {
        file << fmt::format(mesh, setup.timetable.label(setup.timetable.snapshots[n]), rows,
                            columns, setup.timetable.unit(),
                            setup.recipe.transport ? setup.spacing() / 2 : 0, setup.spacing());
        for (std::size_t i = 0; i < archive.fields.size(); ++i)
            file << fmt::format(attribute, escaped(setup.field_name(i)), rows, columns, n,
                                setup.timetable.snapshots.size(),
                                escaped(result.filename().string()), escaped(archive.fields[i]));
        file << "   </Grid>\n";
    }
    file << "  </Grid>\n </Domain>\n</Xdmf>\n";
    file.close();
    if (!file)
        throw std::system_error(errno, std::generic_category(),
                                fmt::format("cannot write '{}'", path.string()));
}

} // namespace trophic::analysis::spatial
