#pragma once

#include <condition_variable>
#include <cstddef>
#include <expected>
#include <filesystem>
#include <functional>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

#include "core/file_descriptor.hpp"

namespace cellkeeper {

inline constexpr std::size_t max_trace_bytes = std::size_t{4} * 1024 * 1024;

/// For one of several packs: "bus.trace" becomes "bus.garage.trace".
std::filesystem::path trace_path_for(std::filesystem::path path, std::string_view pack);

/// A trace on disk. When it is full it drops its middle, and keeps its first and its latest
/// quarter. A thread of its own does the writing, so no disk can hold up the bus's user.
class TraceFile {
public:
    /// Is told, on the writing thread, why the trace has ended early.
    using Complaint = std::function<void(const std::string& message)>;

    explicit TraceFile(std::size_t max_bytes = max_trace_bytes) : max_bytes_(max_bytes) {}
    /// Waits for the lines to be written.
    ~TraceFile();

    /// Once. An earlier trace there becomes PATH.old, and any other file is refused.
    std::expected<void, std::string> open(const std::filesystem::path& path, Complaint complaint);

    /// Does nothing unless the file is open. Leaves a gap if the disk is a quarter behind.
    void add(std::string_view line);

private:
    void run(const Complaint& complaint);
    [[nodiscard]] bool store(std::string_view lines);
    [[nodiscard]] bool drop_middle();
    [[nodiscard]] bool append(std::string_view lines);
    [[nodiscard]] std::size_t quarter() const { return max_bytes_ / 4; }

    std::size_t max_bytes_;
    std::filesystem::path path_;
    FileDescriptor file_;
    std::size_t size_ = 0;
    std::size_t head_size_ = 0;

    std::mutex mutex_;
    std::condition_variable changed_;
    std::string pending_;
    bool accepting_ = false;
    bool overflowed_ = false;

    std::thread writer_;
};

}  // namespace cellkeeper
