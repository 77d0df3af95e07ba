#include "bridge_test.hpp"

namespace cellkeeper::test {
namespace {

using testing::AllOf;
using testing::StartsWith;

const std::string token = "correct-horse-battery";
const Command bearer{"-H", "Authorization: Bearer " + token};
const Command as_json{"-H", "Content-Type: application/json"};

class WebApi : public BridgeTest {
protected:
    void start_writable() {
        write_file(directory / "token", "\xEF\xBB\xBF " + token + "\r\n");
        start_bridge("[web]\ntoken_file = 'token'\nhosts = ['Battery.example']\n");
    }

    /// "STATUS BODY"
    std::string ask(const std::string& path, const Command& arguments = {}) {
        const std::string text = http(path, arguments + Command{"--write-out", "%{http_code}"});
        return text.substr(text.size() - 3) + ' ' + text.substr(0, text.size() - 3);
    }

    std::string post(const std::string& change, const std::string& body = "",
                     const Command& arguments = bearer + as_json) {
        return ask("/api/packs/" + change, arguments + Command{"--data-raw", body});
    }

    [[nodiscard]] bool serves(const std::string& text) {
        return eventually([&] { return http("/api/packs").contains(text); });
    }

    void start_both() {
        add_pack();
        start_writable();
        ASSERT_TRUE(start_balancing());
        ASSERT_TRUE(serves(R"("state":"online")"));
    }
};

TEST_F(WebApi, IsReadOnlyWithoutAToken) {
    start_bridge();
    EXPECT_EQ(ask("/api/packs"), R"(200 {"daemon":false,"writable":false,"packs":{},"banks":{}})");
    EXPECT_THAT(post("garage/stop"), AllOf(StartsWith("403"), HasSubstr("token_file")));
    EXPECT_THAT(ask("/api/packs/garage/stop", {"-i"}),
                AllOf(StartsWith("405"), HasSubstr("Allow: POST")));
    EXPECT_THAT(ask("/api/packs", {"-X", "OPTIONS"}), StartsWith("405"));
    EXPECT_THAT(post("garage/start"), StartsWith(R"(404 {"error":")"));
    EXPECT_THAT(ask("/api/events", {"--head"}),
                AllOf(StartsWith("200"), HasSubstr("text/event-stream")));
    EXPECT_THAT(
        http("/api/packs", {"-i", "-H", "Origin: http://other.example"}),
        AllOf(HasSubstr("Content-Security-Policy: default-src 'self'; img-src 'self' data:"),
              HasSubstr("frame-ancestors 'none'"), HasSubstr("nosniff"),
              Not(HasSubstr("Access-Control")), Not(HasSubstr("Cookie"))));
}

TEST_F(WebApi, AnswersOnlyToItsOwnNames) {
    start_writable();
    for (const std::string host :
         {"localhost", "LOCALHOST.:80", "[::1]:8650", "[::1]", "192.0.2.7:1", "battery.example"}) {
        EXPECT_THAT(ask("/api/packs", {"-H", "Host: " + host}), StartsWith("200")) << host;
    }
    for (const std::string host : {"other.example", "localhost.other.example", "127.0.0.1.example",
                                   "localhost:80@other.example", "a.battery.example"}) {
        EXPECT_THAT(ask("/api/packs", {"-H", "Host: " + host}), StartsWith("403")) << host;
    }
}

TEST_F(WebApi, AChangeNeedsTheTokenJsonAndTheSameOrigin) {
    ASSERT_NO_FATAL_FAILURE(start_both());
    const auto switch_off = [&](const Command& arguments) {
        return post("garage/policy", R"({"mode": "off"})", arguments);
    };
    EXPECT_THAT(switch_off(as_json), StartsWith("401"));
    for (const std::string& wrong : {token + token, token.substr(0, 20), std::string("x")}) {
        EXPECT_THAT(switch_off(as_json + Command{"-H", "Authorization: Bearer " + wrong}),
                    StartsWith("401"));
    }
    EXPECT_THAT(switch_off(bearer), StartsWith("415"));
    for (const char* header :
         {"Origin: http://other.example", "Origin: null", "Origin: http://127.0.0.1:1",
          "Sec-Fetch-Site: cross-site", "Sec-Fetch-Site: same-site", "Host: other.example"}) {
        EXPECT_THAT(switch_off(bearer + as_json + Command{"-H", header}), StartsWith("403"))
            << header;
    }
    EXPECT_EQ(get("Policy.Mode"), R"(s "auto")");

    EXPECT_EQ(
        switch_off(bearer + Command{"-H", "Content-Type: Application/JSON; charset=utf-8", "-H",
                                    "Origin: " + origin(), "-H", "Sec-Fetch-Site: same-origin"}),
        "200 {}");
    EXPECT_TRUE(bleeds({}));
    EXPECT_THAT(bridge().err(), Not(HasSubstr(token)));
}

TEST_F(WebApi, ChangesReachTheChip) {
    ASSERT_NO_FATAL_FAILURE(start_both());
    EXPECT_EQ(post("garage/policy",
                   R"({"start_delta": "25 mV", "max_temperature": 41.5, "bleed_time": 30})"),
              "200 {}");
    EXPECT_TRUE(serves(R"("start_delta":0.025)"));
    EXPECT_EQ(get("Policy.MaxTemperature"), "d 41.5");
    EXPECT_EQ(post("garage/policy/reset"), "200 {}");
    EXPECT_EQ(get("Policy.MaxTemperature"), "d 45");

    EXPECT_EQ(post("garage/balance", R"({"cells": [5], "seconds": 600})"), "200 {}");
    EXPECT_TRUE(bleeds({5}));
    EXPECT_TRUE(serves(R"("requested_cells":[5])"));
    EXPECT_EQ(post("garage/stop", "{}"), "200 {}");
    EXPECT_TRUE(serves(R"("requested_cells":[])"));
}

TEST_F(WebApi, ABadChangeIsRefusedWithItsCause) {
    ASSERT_NO_FATAL_FAILURE(start_both());
    const std::vector<std::array<std::string, 3>> cases{
        {"policy", "{", "not a JSON object"},
        {"policy", "[]", "not a JSON object"},
        {"policy", R"({"mode": 1e999})", "not a JSON object"},
        {"policy", std::string(4000, '['), "nested"},
        {"policy", "{}", "no setting"},
        {"policy", R"({"mode": null})", "mode"},
        {"policy", R"({"start_detla": 0.02})", "start_detla"},
        {"policy", R"({"mode": "off\u0000"})", "mode"},
        {"policy", R"({"mode": "off", "start_delta": "9 V"})", "start_delta"},
        {"balance", R"({"cells": [2]})", "seconds"},
        {"balance", R"({"cells": [2.5], "seconds": 60})", "whole number"},
        {"balance", R"({"cells": [4294967298], "seconds": 60})", "whole number"},
        {"balance", R"({"cells": [2], "seconds": -1})", "whole number"},
        {"balance", R"({"cells": [8], "seconds": 60})", "8"},
        {"stop", R"({"cells": [2]})", "no arguments"},
    };
    for (const auto& [change, body, cause] : cases) {
        EXPECT_THAT(post("garage/" + change, body),
                    AllOf(StartsWith(R"(400 {"error":")"), HasSubstr(cause)))
            << body;
    }
    EXPECT_EQ(get("Policy.Mode"), R"(s "auto")");
    EXPECT_THAT(post("shed/stop"), StartsWith("404"));
    EXPECT_EQ(stop_daemon().status, 0);
    EXPECT_THAT(post("garage/stop"), StartsWith("503"));
}

TEST_F(WebApi, ABadConfigurationIsRefusedWithItsCause) {
    write_file(directory / "short", "hunter2\n");
    for (const auto& [line, cause] :
         std::map<std::string, std::string>{{"lisen = '127.0.0.1:0'", "listen"},
                                            {"listen = '8650'", "a port"},
                                            {"token_file = 'absent'", "absent"},
                                            {"token_file = 'short'", "16 to 256"},
                                            {"hosts = ['http://pi']", "bare name"}}) {
        const Outcome outcome = run(cellkeeper_bridge("[web]\n" + line));
        EXPECT_EQ(outcome.status, bad_configuration_status) << line;
        EXPECT_THAT(outcome.err,
                    AllOf(HasSubstr("bridge.toml:2"), HasSubstr(cause), Not(HasSubstr("hunter2"))));
    }
    EXPECT_EQ(run(cellkeeper_bridge() + Command{"--listen", "8650"}).status,
              bad_configuration_status);
}

TEST_F(WebApi, SaysThatItsPortIsTaken) {
    start_bridge();
    const std::string taken = origin().substr(std::string_view("http://").size());
    const Outcome second = run(cellkeeper_bridge("[web]\nlisten = '" + taken + "'"));
    EXPECT_NE(second.status, 0);
    EXPECT_THAT(second.err, HasSubstr("cannot listen on " + taken));
}

}  // namespace
}  // namespace cellkeeper::test
