#include "page_browser.hpp"

#include <stdexcept>

#include <unistd.h>

#include "bridge_test.hpp"

namespace cellkeeper::test {
namespace {

using nlohmann::json;

Command chromium_flags(const std::filesystem::path& home) {
    const Command flags{"--headless",
                        "--disable-gpu",
                        "--disable-quic",
                        "--no-first-run",
                        "--disable-background-networking",
                        "--disable-component-update",
                        "--disable-sync",
                        "--disable-dev-shm-usage",
                        "--no-proxy-server",
                        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
                        "--remote-debugging-pipe",  // so that it ends when the driver does
                        "--window-size=1280,1000",
                        "--user-data-dir=" + (home / "profile").string()};
    return geteuid() == 0 ? flags + Command{"--no-sandbox"} : flags;
}

/// Not by run(), whose patience a browser's start can outlast on a busy machine.
std::string ask_driver(const std::string& url, const Command& arguments) {
    Process curl(Command{"curl", "--silent", "--noproxy", "*", url} + arguments);
    return eventually([&] { return !curl.running(); }, 120s) ? curl.out() : "";
}

}  // namespace

/// It picks a free IPv6 port, and gives up if another test has the same one on IPv4.
void Browser::start_driver(const std::filesystem::path& home) {
    const std::string started = "successfully on port ";
    for (int attempt = 0; attempt < 10; ++attempt) {
        driver_.emplace(Command{"HOME=" + home.string(), "TMPDIR=" + home.string(),
                                "DBUS_SESSION_BUS_ADDRESS=disabled:",
                                "DBUS_SYSTEM_BUS_ADDRESS=disabled:", "chromedriver", "--port=0"});
        if (eventually([&] { return driver_->out().contains(started) || !driver_->running(); }) &&
            driver_->running()) {
            url_ = "http://127.0.0.1:" + between(driver_->out(), started, ".") + "/session";
            return;
        }
        if (!driver_->err().contains("Address already in use")) {
            break;
        }
    }
    throw std::runtime_error("chromedriver has not started: " + driver_->err());
}

Browser::Browser(const std::filesystem::path& home) {
    start_driver(home);
    json request;
    json& wanted = request["capabilities"]["alwaysMatch"];
    wanted["goog:chromeOptions"]["args"] = chromium_flags(home);
    wanted["goog:loggingPrefs"]["browser"] = "WARNING";
    const std::string session = post("", request).at("sessionId");
    url_ += "/" + session;
}

Browser::~Browser() {
    ask_driver(url_, {"--request", "DELETE"});
}

json Browser::post(const std::string& path, const json& body) {
    const std::string reply = ask_driver(url_ + path, {"--json", body.dump()});
    if (!json::accept(reply)) {
        throw std::runtime_error("chromedriver has not answered " + path + ": " + driver_->err());
    }
    json value = json::parse(reply).at("value");
    if (value.contains("error")) {
        throw std::runtime_error(path + " " + body.dump() + ": " + value.value("message", ""));
    }
    return value;
}

std::string Browser::element(const std::string& selector) {
    const json found = post("/element", {{"using", "css selector"}, {"value", selector}});
    return "/element/" + found.front().get<std::string>();
}

void Browser::open(const std::string& url) {
    post("/url", {{"url", url}});
}

void Browser::set_width(int pixels) {
    const json screen{
        {"width", pixels}, {"height", 800}, {"deviceScaleFactor", 1}, {"mobile", false}};
    post("/goog/cdp/execute", {{"cmd", "Emulation.setDeviceMetricsOverride"}, {"params", screen}});
}

void Browser::click(const std::string& selector) {
    post(element(selector) + "/click", json::object());
}

void Browser::type(const std::string& selector, const std::string& text) {
    const std::string select_all = "\uE009a\uE000";  // Ctrl down, A, Ctrl up
    post(element(selector) + "/value", {{"text", select_all + text}});
}

void Browser::accept_question() {
    post("/alert/accept", json::object());
}

json Browser::evaluate(const std::string& expression) {
    return post("/execute/sync", {{"script", "return " + expression}, {"args", json::array()}});
}

std::string Browser::text(const std::string& selector) {
    return evaluate("[...document.querySelectorAll(" + json(selector).dump() + R"()]
        .filter((found) => found.checkVisibility())
        .map((found) => found.matches("input, select") ? found.value : found.innerText)
        .join().replace(/\s+/g, " "))");
}

testing::AssertionResult Browser::shows(const std::string& selector, const std::string& expected) {
    return eventually([&] { return text(selector).contains(expected); }, 60s)
               ? testing::AssertionSuccess()
               : testing::AssertionFailure() << selector << " shows: " << text(selector);
}

bool Browser::has(const std::string& selector) {
    const std::string query = "document.querySelector(" + json(selector).dump() + ") !== null";
    return eventually([&] { return evaluate(query).get<bool>(); }, 60s);
}

std::vector<std::string> Browser::complaints() {
    std::vector<std::string> messages;
    for (const json& entry : post("/se/log", {{"type", "browser"}})) {
        messages.push_back(entry.at("message"));
    }
    return messages;
}

}  // namespace cellkeeper::test
