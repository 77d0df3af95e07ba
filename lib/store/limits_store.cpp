#include "store/limits_store.hpp"

#include "store/stored_fields.hpp"
#include "store/stored_file.hpp"
#include "store/stored_json.hpp"

namespace cellkeeper {
namespace {

constexpr int limits_format_version = 1;
constexpr std::size_t max_limits_bytes = std::size_t{64} * 1024;

StoredLimits read_limits_document(const nlohmann::json& document) {
    StoredLimits stored{.chemistry = document.at("chemistry").get<std::string>(),
                        .cell_count = document.at("cells").get<double>()};
    field_from_json(document.at("saved"), stored.saved);
    field_from_json(document.at("limits"), stored.memory);
    return stored;
}

}  // namespace

std::string to_json(const StoredLimits& stored) {
    const nlohmann::json document{{"version", limits_format_version},
                                  {"chemistry", stored.chemistry},
                                  {"cells", std::lround(stored.cell_count)},
                                  {"saved", field_to_json(stored.saved)},
                                  {"limits", field_to_json(stored.memory)}};
    return document.dump(1) + "\n";
}

std::expected<StoredLimits, std::string> parse_stored_limits(std::string_view bytes) {
    return parse_stored_json(bytes, limits_format_version, read_limits_document);
}

LimitsStore::LimitsStore(const PackConfig& pack, const std::filesystem::path& state_dir,
                         const std::filesystem::path& runtime_dir, Disk& disk)
    : disk_(&disk),
      chemistry_(traits_of(pack.hardware.chemistry).name),
      cell_count_(static_cast<double>(pack.hardware.setup.cell_count())),
      lasting_path_(state_dir / (pack.name + ".limits.json")),
      checkpoint_path_(runtime_dir.empty() ? "" : runtime_dir / lasting_path_.filename()) {}

std::optional<StoredLimits> LimitsStore::load(const Moment& now,
                                              std::vector<std::string>& notices) const {
    const auto lasting = read(lasting_path_, notices);
    const auto recent = read(checkpoint_path_, notices);
    const bool recent_is_newer = recent && (!lasting || now.shortest_since(recent->saved) <=
                                                            now.shortest_since(lasting->saved));
    return recent_is_newer ? recent : lasting;
}

std::optional<StoredLimits> LimitsStore::read(const std::filesystem::path& path,
                                              std::vector<std::string>& notices) const {
    const auto stored =
        read_or_set_aside(*disk_, path, max_limits_bytes, parse_stored_limits, notices);
    const bool fits =
        stored && stored->chemistry == chemistry_ && stored->cell_count == cell_count_;
    return fits ? stored : std::nullopt;
}

void LimitsStore::save(const LimiterMemory& memory, const Moment& now, bool on_disk_too) const {
    const std::string bytes = to_json(StoredLimits{chemistry_, cell_count_, now, memory});
    if (!checkpoint_path_.empty()) {
        disk_->write(checkpoint_path_, bytes);
    }
    if (on_disk_too) {
        disk_->write(lasting_path_, bytes);
    }
}

}  // namespace cellkeeper
