#include "bridge/web/settings.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "text/files.hpp"
#include "text/reader.hpp"
#include "text/text.hpp"

namespace cellkeeper::bridge {
namespace {

constexpr std::size_t min_token_length = 16;
constexpr std::size_t max_token_length = 256;
constexpr std::size_t max_token_file_bytes = 4096;

/// No message shows the file's contents.
std::expected<std::string, std::string> read_token(const std::filesystem::path& path) {
    std::string token;
    try {
        token = decode_text(read_file(path, max_token_file_bytes)).value_or("");
    } catch (const FileError& error) {
        return std::unexpected(error.what());
    }
    constexpr auto blanks = " \t\n";
    token.erase(token.find_last_not_of(blanks) + 1);
    token.erase(0, token.find_first_not_of(blanks));
    if (token.size() < min_token_length || token.size() > max_token_length ||
        !std::ranges::all_of(token, [](char letter) { return letter > ' ' && letter <= '~'; })) {
        return std::unexpected(
            fmt::format("{} must hold one word of {} to {} ASCII letters, digits and signs",
                        printable(path.native()), min_token_length, max_token_length));
    }
    return token;
}

std::vector<std::string> read_hosts(const Reader& list) {
    std::vector<std::string> hosts;
    for (const Reader& item : list.list().value_or(std::vector<Reader>())) {
        const auto given = item.text();
        const std::string name = lower_case(given.value_or(""));
        if (!name.empty() &&
            name.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789-_.") == name.npos) {
            hosts.push_back(name);
        } else if (given) {
            item.refuse(in_quotes(*given) + R"( is not a bare name, such as "battery.home.arpa")");
        }
    }
    return hosts;
}

template <typename Type, typename Field>
void take_or_refuse(const Reader& key, std::expected<Type, std::string> value, Field& field) {
    if (value) {
        field = std::move(*value);
    } else {
        key.refuse(value.error());
    }
}

}  // namespace

WebSettings read_web_settings(const Reader& web, const std::filesystem::path& directory) {
    const Reader table = web.table({"listen", "token_file", "hosts"});
    WebSettings settings{.hosts = read_hosts(table["hosts"])};
    if (const auto listen = table["listen"].text()) {
        take_or_refuse(table["listen"], parse_endpoint(*listen), settings.listen);
    }
    if (const auto file = table["token_file"].text()) {
        take_or_refuse(table["token_file"], read_token(directory / *file), settings.token);
    }
    return settings;
}

}  // namespace cellkeeper::bridge
