#include "bridge/web/access.hpp"

#include <algorithm>
#include <array>
#include <climits>

#include <microhttpd.h>

#include "bridge/web/json.hpp"
#include "text/text.hpp"

namespace cellkeeper::bridge {
namespace {

constexpr int free_guesses = 10;
constexpr Duration time_per_guess = 5s;
/// Any further addresses count as one.
constexpr std::size_t max_guessers = 64;

std::string without_final_dot(std::string name) {
    if (name.ends_with('.')) {
        name.pop_back();
    }
    return name;
}

std::string name_in(std::string host) {
    if (const auto colon = host.find_last_not_of("0123456789");
        colon != std::string::npos && host[colon] == ':') {
        host.resize(colon);
    }
    return without_final_dot(lower_case(host));
}

std::string own_hostname() {
    std::array<char, HOST_NAME_MAX + 1> name{};
    ::gethostname(name.data(), name.size() - 1);
    return lower_case(name.data());
}

/// Programs send neither header. HTTPS is what a proxy in front of us speaks.
bool is_same_origin(const Incoming& request) {
    const std::string host = lower_case(request.header("host").value_or(""));
    const std::string origin = lower_case(request.header("origin").value_or("http://" + host));
    return (origin == "http://" + host || origin == "https://" + host) &&
           request.header("sec-fetch-site").value_or("same-origin") == "same-origin";
}

bool is_json(const Incoming& request) {
    const std::string type = request.header("content-type").value_or("");
    return lower_case(tidy_spaces(type.substr(0, type.find(';')))) == "application/json";
}

/// Its time depends on the guess's length alone.
bool matches_secret(std::string_view guess, std::string_view secret) {
    volatile std::size_t difference = guess.size() ^ secret.size();
    for (std::size_t index = 0; index < guess.size(); ++index) {
        difference =
            difference | static_cast<unsigned char>(guess[index] ^ secret[index % secret.size()]);
    }
    return difference == 0;
}

}  // namespace

Access::Access(const WebSettings& settings) : token_(settings.token), hosts_{"localhost"} {
    std::ranges::transform(settings.hosts, std::back_inserter(hosts_), without_final_dot);
    if (const std::string own = own_hostname(); !settings.listen.is_loopback() && !own.empty()) {
        hosts_.push_back(own);
        hosts_.push_back(own.substr(0, own.find('.')) + ".local");
    }
}

std::optional<Response> Access::check_host(const Incoming& request) const {
    const auto host = request.header("host");
    if (!host) {
        return error_response(MHD_HTTP_BAD_REQUEST, "the request has no Host header");
    }
    const std::string name = name_in(*host);
    if (is_ip_address(name) || std::ranges::count(hosts_, name) > 0) {
        return std::nullopt;
    }
    return error_response(MHD_HTTP_FORBIDDEN,
                          "the bridge is not known as " + in_quotes(name) +
                              ": use its IP address, or add the name to hosts in [web]");
}

std::optional<Response> Access::check_change(const Incoming& request, Instant now) {
    if (!token_) {
        return error_response(MHD_HTTP_FORBIDDEN,
                              "the bridge is read-only: changes need a token_file in [web]");
    }
    // Before the token, so that a foreign page cannot use up its visitor's guesses.
    if (!is_same_origin(request)) {
        return error_response(MHD_HTTP_FORBIDDEN, "another site's page may not make changes");
    }
    if (auto refusal = check_token(request, now)) {
        return refusal;
    }
    if (!is_json(request)) {
        return error_response(MHD_HTTP_UNSUPPORTED_MEDIA_TYPE,
                              "a change needs Content-Type: application/json");
    }
    return std::nullopt;
}

std::optional<Response> Access::check_token(const Incoming& request, Instant now) {
    constexpr std::string_view scheme = "bearer ";
    const std::string given = request.header("authorization").value_or("");
    if (!lower_case(given).starts_with(scheme)) {
        return error_response(MHD_HTTP_UNAUTHORIZED, "a change needs Authorization: Bearer TOKEN");
    }
    std::erase_if(forgiven_at_, [&](const auto& guesser) { return guesser.second <= now; });
    const bool has_place =
        forgiven_at_.size() < max_guessers || forgiven_at_.contains(request.peer);
    Instant& forgiven_at =
        forgiven_at_.try_emplace(has_place ? request.peer : "", now).first->second;
    // The right token waits too, or the answer would still tell it from a wrong one.
    if (forgiven_at - now > (free_guesses - 1) * time_per_guess) {
        return error_response(MHD_HTTP_TOO_MANY_REQUESTS,
                              "too many wrong tokens: try again in a few seconds");
    }
    if (!matches_secret(tidy_spaces(given.substr(scheme.size())), *token_)) {
        forgiven_at += time_per_guess;
        return error_response(MHD_HTTP_UNAUTHORIZED, "the token is wrong");
    }
    return std::nullopt;
}

}  // namespace cellkeeper::bridge
