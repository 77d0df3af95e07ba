#include "config/bank_table.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "config/keys.hpp"
#include "text/text.hpp"

namespace cellkeeper {
namespace {

/// Empty if they can be in parallel.
std::string mismatch_of(const PackConfig& first, const PackConfig& other) {
    const auto cells_of = [](const PackConfig& pack) {
        return fmt::format("{} {} cells", pack.hardware.setup.cell_count(),
                           traits_of(pack.hardware.chemistry).name);
    };
    if (cells_of(first) != cells_of(other)) {
        return fmt::format("pack {} has {} and pack {} has {}, so they cannot be in parallel",
                           first.name, cells_of(first), other.name, cells_of(other));
    }
    if (first.limits.has_value() != other.limits.has_value()) {
        return fmt::format(
            "pack {} has no limits table; give one to every pack of a bank, or to none",
            first.limits ? other.name : first.name);
    }
    return {};
}

void read_bank(const Node& table, const Node& pack_tables, Config& config, Problems& problems) {
    check_name(table, "bank", problems);
    if (pack_tables.find(table.key)) {
        problems.add(table.line, fmt::format("{} names a pack too; give the bank a name of its own",
                                             in_quotes(table.key)));
    }
    const Reader list = Reader(table, problems)
                            .table({"packs"}, "bank.")
                            .required("packs", R"(["garage", "shed"])");
    const auto items = list.list();
    if (items && items->empty()) {
        list.refuse("name at least one pack");
    }
    Names known;
    for (const Node& pack : pack_tables.children) {
        known.push_back(pack.key);
    }
    const PackConfig* first = nullptr;
    for (const Reader& item : items.value_or(std::vector<Reader>())) {
        const auto name = item.text();
        const auto pack = std::ranges::find(config.packs, name, &PackConfig::name);
        if (pack == config.packs.end()) {
            // A pack whose table is bad has been blamed already.
            if (name && !pack_tables.find(*name)) {
                list.refuse(fmt::format("there is no pack {}; {}", in_quotes(*name),
                                        advice_among(*name, known)));
            }
        } else if (!pack->bank.empty()) {
            list.refuse(fmt::format("pack {} is already in bank {}; list each pack once",
                                    pack->name, printable(pack->bank)));
        } else {
            pack->bank = table.key;
            first = first ? first : &*pack;
            if (const std::string mismatch = mismatch_of(*first, *pack); !mismatch.empty()) {
                list.refuse(mismatch);
            }
        }
    }
}

}  // namespace

void read_banks(const Node& root, Config& config, Problems& problems) {
    const Node* banks = root.find("bank");
    if (!banks) {
        return;
    }
    const auto is_table = [](const Node& node) { return node.kind == Node::Kind::table; };
    if (!is_table(*banks) || !std::ranges::all_of(banks->children, is_table)) {
        problems.add(banks->line, "a bank needs a name; start one with a line like [bank.house]");
        return;
    }
    for (const Node& table : banks->children) {
        read_bank(table, *root.find("pack"), config, problems);
    }
}

std::optional<std::string> missing_bank_warning(std::span<const PackConfig> packs) {
    std::vector<std::string_view> alone;
    for (const PackConfig& pack : packs) {
        if (pack.limits && pack.bank.empty()) {
            alone.push_back(pack.name);
        }
    }
    if (alone.size() < 2) {
        return std::nullopt;
    }
    return fmt::format(
        "packs {} each have limits and are in no bank, but an inverter obeys only one battery; if "
        "they are in parallel, list them under [bank.NAME]",
        fmt::join(alone, ", "));
}

}  // namespace cellkeeper
