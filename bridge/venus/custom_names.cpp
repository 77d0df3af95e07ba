#include "bridge/venus/custom_names.hpp"

#include <sstream>
#include <utility>

#include <fmt/core.h>

#include "service/journal.hpp"
#include "text/files.hpp"
#include "text/text.hpp"

namespace cellkeeper::bridge {
namespace {

/// Each further line holds a pack's name, "=" and its custom name.
constexpr std::string_view names_heading = "# cellkeeper Venus names 1";
constexpr std::size_t max_names_bytes = std::size_t{256} * 1024;
constexpr Duration pause_between_writes = 10s;

bool is_fit_name(const std::string& name) {
    return name.size() <= CustomNames::max_name_bytes && printable(name) == name;
}

}  // namespace

CustomNames::CustomNames(Loop& loop, const std::filesystem::path& state_dir)
    : loop_(loop), path_(state_dir / "venus-names") {
    try {
        if (is_present(path_)) {
            read();
        }
    } catch (const FileError& error) {
        journal::warning(error.what());
    }
}

CustomNames::~CustomNames() {
    is_pausing_ = false;
    write();
}

void CustomNames::read() {
    std::istringstream lines(decode_text(read_file(path_, max_names_bytes)).value_or(""));
    std::string line;
    if (!std::getline(lines, line) || line != names_heading) {
        set_aside(path_);
        throw FileError(fmt::format("{} is damaged or of a later version, and is set aside",
                                    printable(path_.native())));
    }
    while (std::getline(lines, line)) {
        const std::size_t sign = line.find('=');
        if (sign != std::string::npos && is_fit_name(line.substr(sign + 1))) {
            names_[line.substr(0, sign)] = line.substr(sign + 1);
        }
    }
}

std::string CustomNames::of(const std::string& pack) const {
    const auto found = names_.find(pack);
    return found != names_.end() ? found->second : "";
}

bool CustomNames::set(const std::string& pack, const std::string& name) {
    if (!is_fit_name(name)) {
        return false;
    }
    is_stale_ = std::exchange(names_[pack], name) != name || is_stale_;
    write();
    return true;
}

void CustomNames::write() {
    if (is_pausing_ || !std::exchange(is_stale_, false)) {
        return;
    }
    std::string text = fmt::format("{}\n", names_heading);
    for (const auto& [pack, name] : names_) {
        text += fmt::format("{}={}\n", pack, name);
    }
    is_pausing_ = true;
    (worker_ ? *worker_ : worker_.emplace(loop_)).add([this, text] {
        try {
            write_file_atomically(path_, text);
        } catch (const FileError& error) {
            journal::warning(error.what());
        }
        loop_.post([this] { pause_.start(pause_between_writes); });
    });
}

}  // namespace cellkeeper::bridge
