#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace cellkeeper::test {

/// Empty if there is no such file.
std::string read_file(const std::filesystem::path& path);
void write_file(const std::filesystem::path& path, std::string_view text);

/// Those that are complete.
std::vector<std::string> lines_of(std::string_view text);
/// What stands between the first `before` and the next `after`; empty if there is no `before`.
std::string between(std::string_view text, std::string_view before, std::string_view after);

/// Removed with all that is in it. Its path is short enough for sockets.
class ScratchDirectory {
public:
    explicit ScratchDirectory(const std::string& parent = "/tmp");
    ScratchDirectory(const ScratchDirectory&) = delete;
    ~ScratchDirectory();

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }
    [[nodiscard]] std::string operator/(std::string_view name) const { return path_ / name; }

private:
    std::filesystem::path path_;
};

}  // namespace cellkeeper::test
