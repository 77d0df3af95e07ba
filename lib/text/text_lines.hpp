#pragma once

#include <cstddef>
#include <deque>
#include <filesystem>
#include <fstream>
#include <optional>
#include <string>
#include <string_view>

namespace cellkeeper {

/// The lines of a text file or pipe of any length and encoding, read a block at a time.
class TextLines {
public:
    static constexpr std::size_t max_line_bytes = std::size_t{256} * 1024;

    struct Line {
        std::string text;
        std::size_t number = 0;
        bool ended = true;  ///< false where the file, or a logger's power, stopped in mid-line
    };

    /// A pipe cannot be read again, so about this much of it is kept for a later pass.
    static constexpr std::size_t max_kept_bytes = std::size_t{16} * 1024 * 1024;

    /// How many passes are left, counting the one that begins.
    enum class Passes { one, several };

    /// These four throw FileError.
    explicit TextLines(const std::filesystem::path& path, Passes passes = Passes::one);
    /// Of UTF-8 that is in memory, which is read as a pipe is.
    TextLines(std::filesystem::path name, std::string_view text, Passes passes);
    std::optional<Line> next();
    /// Back to the first line, after a pass that was one of several.
    void rewind(Passes passes);

    /// A later pass over a pipe need not have the line that was just given out.
    void forget_last();

    /// Whether this pass should end, since no more of a pipe can be kept.
    [[nodiscard]] bool must_rewind() const { return kept_bytes_ > max_kept_bytes; }

    [[nodiscard]] const std::filesystem::path& path() const { return path_; }

    /// What has been read beyond the last line given out.
    [[nodiscard]] const std::deque<Line>& ahead() const { return lines_; }

private:
    std::string read_whole_lines();
    void add_lines(std::string_view bytes);
    [[noreturn]] void fail(std::string_view cause) const;

    std::filesystem::path path_;
    std::ifstream file_;
    std::string leftover_;
    std::size_t unit_bytes_ = 0;
    std::deque<Line> lines_;
    std::size_t line_count_ = 0;

    bool is_pipe_ = false;
    Passes passes_;
    std::deque<Line> kept_;
    std::size_t kept_bytes_ = 0;
};

}  // namespace cellkeeper
