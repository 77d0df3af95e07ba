#include "config/load.hpp"

#include <algorithm>
#include <system_error>
#include <utility>

#include <fmt/core.h>

#include "config/bank_table.hpp"
#include "config/keys.hpp"
#include "config/pack_table.hpp"
#include "text/document.hpp"
#include "text/files.hpp"
#include "text/text.hpp"

namespace cellkeeper {
namespace {

constexpr std::size_t max_packs = 32;

/// The same for a udev link and its target.
std::filesystem::path node_of(const std::filesystem::path& device) {
    std::error_code error;
    const auto resolved = std::filesystem::weakly_canonical(device, error);
    return error ? device.lexically_normal() : resolved;
}

void check_device_is_free(const PackConfig& other, const Hardware& hardware, const Node& table,
                          Problems& problems) {
    if (!is_same_place(other.hardware, hardware)) {
        return;
    }
    const auto refuse = [&](std::string_view rest) {
        problems.add(table.find("device")->line,
                     fmt::format("device: pack {} already uses {}{}", other.name,
                                 in_quotes(hardware.device), rest));
    };
    if (hardware.medium() == Medium::uart || other.hardware.medium() == Medium::uart) {
        refuse("; a serial port serves one chain, so give each pack its own");
    } else {
        refuse(fmt::format(" at address 0x{:02X}; give each pack its own device or address",
                           hardware.setup.address));
    }
}

void check_wake_line_is_free(const PackConfig& other, const Hardware& hardware, const Node& table,
                             Problems& problems) {
    const auto& ours = hardware.wake;
    const auto& theirs = other.hardware.wake;
    if (ours && theirs && ours->line == WakeWiring::Line::gpio && theirs->line == ours->line &&
        node_of(ours->gpio_chip) == node_of(theirs->gpio_chip) &&
        ours->gpio_offset == theirs->gpio_offset) {
        problems.add(table.find("wake")->line,
                     fmt::format("wake: pack {} already uses this line, and a pulse on it resets "
                                 "a chain; give each pack its own",
                                 other.name));
    }
}

/// Only the first pack that is in the way is named.
void check_nothing_is_shared(const Config& config, const Hardware& hardware, const Node& table,
                             Problems& problems) {
    const std::size_t known = problems.count();
    for (const PackConfig& other : config.packs) {
        if (problems.count() == known) {
            check_device_is_free(other, hardware, table, problems);
            check_wake_line_is_free(other, hardware, table, problems);
        }
    }
}

Config read_packs(const Node& root, const std::optional<std::filesystem::path>& directory,
                  Problems& problems) {
    refuse_unknown_keys(root, "", problems);
    const Node* packs = root.find("pack");
    const auto is_table = [](const Node& node) { return node.kind == Node::Kind::table; };
    if (!packs || !is_table(*packs) || std::ranges::none_of(packs->children, is_table)) {
        problems.add(packs ? packs->line : 1,
                     "there is no named pack; start one with a line like [pack.garage]");
        return {};
    }
    if (packs->children.size() > max_packs) {
        problems.add(packs->line, fmt::format("there are {} packs; keep to {}",
                                              packs->children.size(), max_packs));
        return {};
    }
    Config config;
    for (const Node& table : packs->children) {
        if (!is_table(table)) {
            problems.add(table.line,
                         fmt::format("{} is not a pack; put a pack's keys under one [pack.NAME]",
                                     in_quotes(table.key)));
            continue;
        }
        check_name(table, "pack", problems);
        if (auto pack = read_pack(table, directory, problems)) {
            check_nothing_is_shared(config, pack->hardware, table, problems);
            config.packs.push_back(std::move(*pack));
        }
    }
    read_banks(root, config, problems);
    return config;
}

}  // namespace

bool is_same_place(const Hardware& one, const Hardware& other) {
    const bool is_serial = one.medium() == Medium::uart || other.medium() == Medium::uart;
    return !one.simulated() && (is_serial || one.setup.address == other.setup.address) &&
           (one.device == other.device || node_of(one.device) == node_of(other.device));
}

Config parse_config(std::string_view bytes, std::string_view origin, Curves curves) {
    Problems problems;
    Config config;
    if (bytes.size() > max_config_bytes) {
        problems.add(
            1, fmt::format("the file is larger than the limit of {} bytes; is it the right one?",
                           max_config_bytes));
    } else if (const auto root = parse_document(bytes, problems)) {
        const auto directory = std::filesystem::path(origin).parent_path();
        config = read_packs(*root, curves == Curves::read ? std::optional(directory) : std::nullopt,
                            problems);
    }
    if (problems.count() > 0) {
        throw ConfigError(problems.report(origin));
    }
    return config;
}

Config load_config(const std::filesystem::path& path, Curves curves) {
    try {
        return parse_config(read_file(path, max_config_bytes), path.native(), curves);
    } catch (const FileError& error) {
        throw ConfigError(error.what());
    }
}

}  // namespace cellkeeper
