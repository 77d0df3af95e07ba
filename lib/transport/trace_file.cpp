#include "transport/trace_file.hpp"

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <system_error>
#include <tuple>
#include <utility>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>

#include "transport/trace_format.hpp"

namespace cellkeeper {
namespace {

std::string trace_failure(const std::filesystem::path& path, std::string_view cause) {
    return fmt::format("cannot write the trace {}: {}", path.string(), cause);
}

std::string last_error() {
    return std::generic_category().message(errno);
}

std::string read_part(const FileDescriptor& file, std::size_t offset, std::size_t size) {
    std::string bytes(size, '\0');
    const ssize_t count = ::pread(file.get(), bytes.data(), size, static_cast<off_t>(offset));
    bytes.resize(static_cast<std::size_t>(std::max(count, ssize_t{0})));
    return bytes;
}

/// Whether the path holds nothing, an empty file or a trace: nothing else of the user's is lost.
bool is_free_for_a_trace(const std::filesystem::path& path) {
    struct stat info{};
    if (::lstat(path.c_str(), &info) != 0) {
        return true;  // creating it will name the cause
    }
    if (!S_ISREG(info.st_mode)) {
        return false;
    }
    const FileDescriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
    const std::string_view any_version = trace_header.substr(0, trace_header.find(' '));
    return info.st_size == 0 || read_part(file, 0, any_version.size()) == any_version;
}

}  // namespace

std::filesystem::path trace_path_for(std::filesystem::path path, std::string_view pack) {
    return path.replace_extension(fmt::format(".{}{}", pack, path.extension().string()));
}

TraceFile::~TraceFile() {
    if (writer_.joinable()) {
        {
            const std::scoped_lock lock(mutex_);
            accepting_ = false;
        }
        changed_.notify_one();
        writer_.join();
    }
}

std::expected<void, std::string> TraceFile::open(const std::filesystem::path& path,
                                                 Complaint complaint) {
    const std::filesystem::path old = path.string() + ".old";
    for (const auto& each : {path, old}) {
        if (!is_free_for_a_trace(each)) {
            return std::unexpected(trace_failure(
                path, each.filename().string() + " exists and is no trace; choose another name"));
        }
    }
    // After a crash and a restart, the earlier trace is the one that tells why.
    if (::rename(path.c_str(), old.c_str()) != 0 && errno != ENOENT) {
        return std::unexpected(trace_failure(path, last_error()));
    }
    file_ = FileDescriptor(::open(path.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
    if (!file_.is_open()) {
        return std::unexpected(trace_failure(path, last_error()));
    }
    path_ = path;
    const std::scoped_lock lock(mutex_);
    pending_ = fmt::format("{}\n# cellkeeper " CELLKEEPER_VERSION "\n", trace_header);
    accepting_ = true;
    writer_ = std::thread(&TraceFile::run, this, std::move(complaint));
    return {};
}

void TraceFile::add(std::string_view line) {
    const std::scoped_lock lock(mutex_);
    if (!accepting_ || overflowed_) {
        return;
    }
    overflowed_ = pending_.size() + line.size() >= quarter();
    pending_.append(overflowed_ ? trace_gap : line) += '\n';
    changed_.notify_one();
}

void TraceFile::run(const Complaint& complaint) {
    // A limit on file size is then a failed write, and not the end of the process.
    sigset_t too_large{};
    sigemptyset(&too_large);
    sigaddset(&too_large, SIGXFSZ);
    pthread_sigmask(SIG_BLOCK, &too_large, nullptr);

    for (;;) {
        std::unique_lock lock(mutex_);
        changed_.wait(lock, [&] { return !pending_.empty() || !accepting_; });
        if (pending_.empty()) {
            return;
        }
        const std::string lines = std::exchange(pending_, {});
        overflowed_ = false;
        lock.unlock();
        if (!store(lines)) {
            complaint(trace_failure(path_, last_error() + "; it ends here"));
            std::ignore = ::ftruncate(file_.get(), static_cast<off_t>(size_));  // no half line
            lock.lock();
            accepting_ = false;
            return;
        }
    }
}

bool TraceFile::store(std::string_view lines) {
    if (size_ + lines.size() > max_bytes_ && !drop_middle()) {
        return false;
    }
    if (head_size_ == 0 && size_ + lines.size() >= quarter()) {
        head_size_ = size_ + lines.substr(0, quarter() - size_).rfind('\n') + 1;
    }
    return append(lines);
}

bool TraceFile::drop_middle() {
    std::string latest = read_part(file_, size_ - quarter(), quarter());
    latest.replace(0, latest.find('\n'), trace_gap);
    size_ = head_size_;
    return ::ftruncate(file_.get(), static_cast<off_t>(size_)) == 0 && append(latest);
}

bool TraceFile::append(std::string_view lines) {
    for (std::size_t done = 0; done < lines.size();) {
        const std::string_view rest = lines.substr(done);
        const ssize_t count =
            ::pwrite(file_.get(), rest.data(), rest.size(), static_cast<off_t>(size_ + done));
        if (count <= 0) {
            size_ += lines.substr(0, done).rfind('\n') + 1;
            return false;
        }
        done += static_cast<std::size_t>(count);
    }
    size_ += lines.size();
    return true;
}

}  // namespace cellkeeper
