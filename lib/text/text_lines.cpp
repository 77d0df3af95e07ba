#include "text/text_lines.hpp"

#include <algorithm>
#include <cerrno>
#include <system_error>
#include <utility>

#include <fmt/core.h>

#include "text/files.hpp"
#include "text/text.hpp"

namespace cellkeeper {

TextLines::TextLines(const std::filesystem::path& path, Passes passes)
    : path_(path), passes_(passes) {
    require_file_or_pipe(path);
    std::error_code gone;  // opening it says so
    is_pipe_ = std::filesystem::is_fifo(path, gone);
    file_.open(path, std::ios::binary);
    if (!file_) {
        fail(std::generic_category().message(errno));
    }
}

TextLines::TextLines(std::filesystem::path name, std::string_view text, Passes passes)
    : path_(std::move(name)), is_pipe_(true), passes_(passes) {
    file_.setstate(std::ios::eofbit);
    add_lines(text);
}

std::optional<TextLines::Line> TextLines::next() {
    while (lines_.empty() && !file_.eof()) {
        const std::string block = read_whole_lines();
        std::string_view bytes = block;
        // A power cut leaves a run of zero bytes in a file that was being written.
        while (unit_bytes_ == 1 && bytes.contains('\0')) {
            const std::size_t zero = bytes.find('\0');
            add_lines(bytes.substr(0, zero));
            bytes.remove_prefix(std::min(bytes.find_first_not_of('\0', zero), bytes.size()));
        }
        add_lines(bytes);
    }
    if (lines_.empty()) {
        return std::nullopt;
    }
    Line line = std::move(lines_.front());
    lines_.pop_front();
    if (is_pipe_ && passes_ == Passes::several) {
        kept_.push_back(line);
        kept_bytes_ += sizeof(line) + line.text.size();
    }
    return line;
}

void TextLines::forget_last() {
    if (!kept_.empty()) {
        kept_bytes_ -= sizeof(Line) + kept_.back().text.size();
        kept_.pop_back();
    }
}

void TextLines::rewind(Passes passes) {
    passes_ = passes;
    if (is_pipe_) {
        for (; !kept_.empty(); kept_.pop_back()) {
            lines_.push_front(std::move(kept_.back()));
        }
        kept_bytes_ = 0;
        return;
    }
    file_.clear();
    if (!file_.seekg(0)) {
        fail(std::generic_category().message(errno));
    }
    leftover_.clear();
    lines_.clear();
    line_count_ = 0;
}

std::string TextLines::read_whole_lines() {
    std::string bytes = std::exchange(leftover_, {});
    const std::size_t kept = bytes.size();
    bytes.resize(max_line_bytes);
    file_.read(&bytes[kept], static_cast<std::streamsize>(bytes.size() - kept));
    bytes.resize(kept + static_cast<std::size_t>(file_.gcount()));
    if (file_.bad()) {
        fail(std::generic_category().message(errno));
    }
    if (unit_bytes_ == 0) {
        if (bytes.starts_with("PK\3\4") || bytes.starts_with("\xD0\xCF\x11\xE0") ||
            bytes.starts_with("\x1F\x8B")) {
            fail("it is a workbook or an archive; save or unpack it as CSV");
        }
        unit_bytes_ = code_unit_bytes(bytes);
    }
    if (file_.eof()) {
        bytes.resize(bytes.size() - bytes.size() % unit_bytes_);
        return bytes;
    }
    const std::size_t last_break = bytes.rfind(bytes.contains('\n') ? '\n' : '\r');
    if (last_break == std::string::npos) {
        fail(fmt::format("line {} is longer than the limit of {} bytes", line_count_ + 1,
                         max_line_bytes));
    }
    const std::size_t end = (last_break / unit_bytes_ + 1) * unit_bytes_;
    leftover_ = bytes.substr(end);
    bytes.resize(end);
    return bytes;
}

void TextLines::add_lines(std::string_view bytes) {
    const auto decoded = decode_text(bytes);
    if (!decoded) {
        fail(decoded.error());
    }
    for (std::string_view text = *decoded; !text.empty();) {
        const std::size_t end = std::min(text.find('\n'), text.size());
        const bool ended = end < text.size();
        lines_.push_back({std::string(text.substr(0, end)), line_count_ + 1, ended});
        line_count_ += ended ? 1 : 0;
        text.remove_prefix(ended ? end + 1 : end);
    }
}

void TextLines::fail(std::string_view cause) const {
    throw FileError(fmt::format("cannot read {}: {}", printable(path_.native()), cause));
}

}  // namespace cellkeeper
