#include "store/running_record.hpp"

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>
#include <set>

#include <fmt/format.h>

#include "text/text.hpp"

namespace cellkeeper {
namespace {

// Version 1 is a copy of the configuration file. Version 2 has a section for each file that a pack
// has come from: "# cellkeeper record 2: 412 bytes, for packs garage shed", and then that file.
constexpr std::string_view any_section = "# cellkeeper record ";
constexpr std::string_view section_start = "# cellkeeper record 2: ";
constexpr std::string_view before_names = " bytes, for packs ";

struct Section {
    std::string names;  ///< with a space before and after each
    std::string_view file;
};

std::optional<Section> take_section(std::string_view& rest) {
    const std::size_t line_end = rest.find('\n');
    if (!rest.starts_with(section_start) || line_end == std::string_view::npos) {
        return std::nullopt;
    }
    const std::string_view head = rest.substr(0, line_end).substr(section_start.size());
    const std::string_view body = rest.substr(line_end + 1);
    std::size_t size = 0;
    const auto [size_end, error] = std::from_chars(head.begin(), head.end(), size);
    const std::string_view tail(size_end, head.end());
    if (error != std::errc{} || !tail.starts_with(before_names) || size >= body.size()) {
        return std::nullopt;
    }
    rest = body.substr(size + 1);
    return Section{fmt::format(" {} ", tail.substr(before_names.size())), body.substr(0, size)};
}

}  // namespace

RecordedPacks packs_in_file(std::string bytes, std::string_view origin, Curves curves) {
    const auto file = std::make_shared<const std::string>(std::move(bytes));
    RecordedPacks packs;
    for (PackConfig& config : parse_config(*file, origin, curves).packs) {
        packs.push_back({std::move(config), file});
    }
    return packs;
}

void add_once(RecordedPacks& packs, const RecordedPack& pack) {
    const Hardware& ours = pack.config.hardware;
    const auto is_twin = [&](const RecordedPack& other) {
        const Hardware& theirs = other.config.hardware;
        return theirs.part == ours.part && theirs.setup == ours.setup && theirs.wake == ours.wake &&
               is_same_place(theirs, ours);
    };
    if (!ours.simulated() && !ours.part->traits().is_gauge() &&
        std::ranges::none_of(packs, is_twin)) {
        packs.push_back(pack);
    }
}

std::string to_record(const RecordedPacks& packs) {
    std::map<std::string_view, std::set<std::string_view>> names_by_file;
    for (const RecordedPack& pack : packs) {
        names_by_file[*pack.file].insert(pack.config.name);
    }
    std::string bytes;
    for (const auto& [file, names] : names_by_file) {
        bytes += fmt::format("{}{}{}{}\n{}\n", section_start, file.size(), before_names,
                             fmt::join(names, " "), file);
    }
    return bytes;
}

RecordedPacks parse_record(std::string_view bytes, std::string_view origin,
                           std::vector<std::string>& problems) {
    const auto packs_in = [&](std::string_view file) -> RecordedPacks {
        try {
            return packs_in_file(std::string(file), origin, Curves::ignore);
        } catch (const ConfigError& error) {
            problems.emplace_back(error.what());
            return {};
        }
    };
    if (!bytes.starts_with(any_section)) {
        return packs_in(bytes);
    }
    RecordedPacks packs;
    while (const auto section = take_section(bytes)) {
        for (const RecordedPack& pack : packs_in(section->file)) {
            if (section->names.contains(fmt::format(" {} ", pack.config.name))) {
                packs.push_back(pack);
            }
        }
    }
    if (!bytes.empty()) {
        problems.push_back(printable(origin) + " is damaged, or of a later version");
    }
    return packs;
}

}  // namespace cellkeeper
