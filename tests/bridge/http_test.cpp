// The server in the test's own process, where the test decides when packs change and routes answer.

#include <algorithm>
#include <deque>

#include <systemd/sd-event.h>

#include "bridge/web/web.hpp"
#include "bridge_test.hpp"
#include "raw_client.hpp"

namespace cellkeeper::test {
namespace {

using namespace bridge;
using testing::StartsWith;

struct StillDaemon final : Daemon {
    [[nodiscard]] const Packs& packs() const override { return all; }
    [[nodiscard]] const Packs& banks() const override { return all_banks; }
    [[nodiscard]] bool is_answering() const override { return answering; }
    void update_policy(const std::string&, const std::map<std::string, std::string>&,
                       Done done) override {
        done({});
    }
    void reset_policy(const std::string&, Done done) override { done({}); }
    void balance(const std::string&, const std::vector<std::uint32_t>&, std::uint32_t,
                 Done done) override {
        done({});
    }
    void stop(const std::string&, Done done) override { done({}); }

    Packs all;
    Packs all_banks;
    bool answering = true;
};

class Http : public testing::Test {
protected:
    Http() {
        web->get("/later", [this](const Request& request, Respond respond) {
            query = request.query;
            waiting.push_back(std::move(respond));
        });
    }

    void serve_what_is_ready() {
        while (sd_event_run(loop.raw(), 0) > 0) {
        }
    }

    [[nodiscard]] bool serve_until(const std::function<bool()>& condition) {
        const Instant deadline = steady_now() + 40s;
        while (!condition() && steady_now() < deadline) {
            sd_event_run(loop.raw(), 2000);
        }
        return condition();
    }

    [[nodiscard]] bool gets(RawClient& client, const std::string& text) {
        return serve_until([&] { return client.read().contains(text); });
    }

    std::string answer_to(const std::string& request, const char* from = "127.0.0.1") {
        RawClient client(port, request, from);
        EXPECT_TRUE(gets(client, "\r\n\r\n"));
        serve_what_is_ready();
        return client.read();
    }

    Loop loop;
    StillDaemon daemon;
    std::uint16_t port = static_cast<std::uint16_t>(free_port());
    std::optional<Web> web{std::in_place, loop, daemon, WebSettings{{"127.0.0.1", port}}};
    std::map<std::string, std::string> query;
    std::vector<Respond> waiting;
    std::deque<RawClient> crowd;
};

TEST_F(Http, ARouteAnswersLaterWhileOthersAreServed) {
    RawClient client(port, get_request("/later?pack=a%20b&flag") + get_request("/api/packs"));
    ASSERT_TRUE(serve_until([&] { return !waiting.empty(); }));
    EXPECT_EQ(query, (decltype(query){{"pack", "a b"}, {"flag", ""}}));
    EXPECT_THAT(answer_to(get_request("/api/packs")), StartsWith("HTTP/1.1 200"));

    waiting[0]({.content_type = "text/csv", .body = "a,b", .download_name = "a\"\r\n.csv"});
    EXPECT_TRUE(gets(client, "\r\n\r\na,bHTTP/1.1 200"));
    EXPECT_THAT(client.read(), HasSubstr(R"(attachment; filename="a___.csv")"));
}

TEST_F(Http, AnAnswerMayBeEmptyAndMayOutlastItsClientOrTheServer) {
    for (int client = 0; client < 3; ++client) {
        crowd.emplace_back(port, get_request("/later"));
        ASSERT_TRUE(serve_until([&] { return waiting.size() == crowd.size(); }));
    }
    crowd.pop_front();
    waiting[0]({.body = "for nobody"});
    waiting[1]({});
    EXPECT_TRUE(gets(crowd[0], "Content-Length: 0"));
    web.reset();
    waiting[2]({.body = "too late"});
    EXPECT_TRUE(eventually([&] { return crowd[1].is_cut_off(); }));
    EXPECT_EQ(crowd[1].read(), "");
}

TEST_F(Http, AFailingRouteIsAnErrorForItsClientAlone) {
    web->get("/fails", [](const Request&, const Respond&) { throw std::runtime_error("no disk"); });
    EXPECT_THAT(answer_to(get_request("/fails")),
                testing::AllOf(StartsWith("HTTP/1.1 500"), HasSubstr(R"({"error":"no disk"})")));
    EXPECT_THAT(answer_to(get_request("/api/packs")), StartsWith("HTTP/1.1 200"));
}

TEST_F(Http, RefusesRequestsPastItsLimits) {
    const auto padded = [](std::size_t bytes) {
        return get_request("/api/packs", "Cookie: a=" + std::string(bytes, 'x') + "\r\n");
    };
    EXPECT_THAT(answer_to(padded(8000)), StartsWith("HTTP/1.1 200"));
    EXPECT_THAT(answer_to(padded(8192)), StartsWith("HTTP/1.1 431"));
    EXPECT_THAT(answer_to(padded(40000)), StartsWith("HTTP/1.1 431"));

    const std::string body(4096, ' ');
    EXPECT_THAT(answer_to(get_request("/api/packs", "Content-Length: 4096\r\n") + body),
                StartsWith("HTTP/1.1 200"));
    EXPECT_THAT(answer_to(get_request("/api/packs", "Content-Length: 4097\r\n")),
                StartsWith("HTTP/1.1 413"));
    EXPECT_THAT(answer_to(get_request("/api/packs", "Transfer-Encoding: chunked\r\n") +
                          "1001\r\n " + body + "\r\n0\r\n\r\n"),
                StartsWith("HTTP/1.1 413"));

    EXPECT_THAT(answer_to("GET /api/packs HTTP/1.0\r\n\r\n"), StartsWith("HTTP/1.1 400"));
    EXPECT_THAT(answer_to(get_request("/api/packs", "Host: other.example\r\n")),
                StartsWith("HTTP/1.1 403"));
    EXPECT_THAT(answer_to(get_request("/%ff%0a")), StartsWith("HTTP/1.1 404"));
}

TEST_F(Http, IdleConnectionsMakeRoomAtTheirOwnAddressesCost) {
    RawClient other(port, "", "127.0.0.2");
    RawClient stream(port, get_request("/api/events"));
    ASSERT_TRUE(gets(stream, "event: packs"));
    for (int client = 0; client < 300; ++client) {
        crowd.emplace_back(port, "");
    }
    EXPECT_THAT(answer_to(get_request("/api/packs")), StartsWith("HTTP/1.1 200"));
    EXPECT_GE(std::ranges::count_if(crowd, &RawClient::is_cut_off), 300 - 128);
    EXPECT_FALSE(other.is_cut_off());
    EXPECT_FALSE(stream.is_cut_off());
}

TEST_F(Http, EndsIdleAndTricklingRequestsButPingsAQuietStream) {
    RawClient stream(port, get_request("/api/events"));
    RawClient idle(port, "");
    RawClient trickling(port, "GET /");
    Instant written_at = steady_now();
    EXPECT_TRUE(serve_until([&] {
        if (steady_now() - written_at > 1s) {
            trickling.write("a");
            written_at = steady_now();
        }
        return idle.is_cut_off() && trickling.is_cut_off();
    }));
    EXPECT_THAT(stream.read(), HasSubstr("event: ping\ndata: {}\n\n"));
    EXPECT_FALSE(stream.is_cut_off());
}

TEST_F(Http, LimitsStreamsAndFreesThoseOfClientsThatLeave) {
    const auto open_streams = [&](int count, const char* from) {
        for (int client = 0; client < count; ++client) {
            ASSERT_TRUE(gets(crowd.emplace_back(port, get_request("/api/events"), from), "packs"));
        }
    };
    open_streams(48, "127.0.0.1");
    EXPECT_THAT(answer_to(get_request("/api/events")), StartsWith("HTTP/1.1 503"));
    open_streams(16, "127.0.0.2");
    EXPECT_THAT(answer_to(get_request("/api/events"), "127.0.0.3"), StartsWith("HTTP/1.1 503"));

    crowd.pop_front();
    serve_what_is_ready();
    EXPECT_THAT(answer_to(get_request("/api/events")), StartsWith("HTTP/1.1 200"));
}

TEST_F(Http, AStreamThatIsNotReadSkipsToTheLatestState) {
    constexpr std::size_t changes = 100;
    Pack& pack = daemon.all["shed"] = {.name = "shed", .problem = std::string(20'000, '.')};
    RawClient stalled(port, get_request("/api/events"));
    RawClient reading(port, get_request("/api/events"));
    for (pack.cell_count = 1; pack.cell_count <= changes; ++pack.cell_count) {
        const std::size_t before = reading.read().size();
        web->show(pack);
        ASSERT_TRUE(serve_until([&] { return reading.read().size() > before + 20'000; }));
    }
    pack.problem = "the last word";
    web->show(pack);
    EXPECT_TRUE(gets(stalled, "the last word"));
    EXPECT_LT(stalled.read().size(), changes * 20'000 / 2);
}

TEST_F(Http, AStreamTellsOfADaemonWithoutPacks) {
    RawClient stream(port, get_request("/api/events"));
    ASSERT_TRUE(gets(stream, R"(data: {"daemon":true,"writable":false,"packs":{},"banks":{}})"));
    daemon.answering = false;
    EXPECT_TRUE(gets(stream, "event: packs\ndata: {\"daemon\":false"));
}

TEST_F(Http, LargeAnswersThatAreNotReadGiveWayToNewerOnes) {
    const std::string large = std::string(1'500'000, '.') + "end";
    for (int client = 0; client < 3; ++client) {
        crowd.emplace_back(port, get_request("/later"));
        ASSERT_TRUE(serve_until([&] { return waiting.size() == crowd.size(); }));
        waiting.back()({.body = large});
        ASSERT_TRUE(gets(crowd.back(), "200 OK"));
    }
    EXPECT_TRUE(gets(crowd[1], "end"));
    EXPECT_TRUE(gets(crowd[2], "end"));
    EXPECT_TRUE(
        serve_until([&] { return crowd[0].read().contains("end") || crowd[0].is_cut_off(); }));
    EXPECT_LT(crowd[0].read().size(), large.size());
}

TEST(HttpAccess, ThrottlesWrongTokensByAddress) {
    Access access({.token = "right"});
    const auto status = [&](const std::string& token, const std::string& peer, Duration time) {
        Incoming request;
        request.peer = peer;
        request.headers = {{"authorization", "Bearer " + token},
                           {"content-type", "application/json"}};
        return access.check_change(request, Instant(time)).value_or(Response{}).status;
    };
    for (int guess = 0; guess < 10; ++guess) {
        EXPECT_EQ(status("wrong", "guesser", 0s), 401);
    }
    EXPECT_EQ(status("right", "guesser", 4s), 429);
    EXPECT_EQ(status("right", "owner", 4s), 200);
    EXPECT_EQ(status("right", "guesser", 5s), 200);
    EXPECT_EQ(status("wrong", "guesser", 5s), 401);
    EXPECT_EQ(status("wrong", "guesser", 5s), 429);

    for (int peer = 0; peer < 100; ++peer) {
        status("wrong", std::to_string(peer), 5s);
    }
    EXPECT_EQ(status("wrong", "yet another", 5s), 429);
}

TEST(HttpAccess, KnowsItsOwnHostnameBeyondLoopback) {
    std::array<char, 256> name{};
    ASSERT_EQ(gethostname(name.data(), name.size() - 1), 0);
    Incoming request;
    request.headers["host"] = between(std::string(name.data()) + '.', "", ".") + ".local:8650";
    EXPECT_TRUE(Access({}).check_host(request));
    EXPECT_FALSE(Access({.listen = {"[::]", 8650}}).check_host(request));
}

TEST(HttpEndpoint, IsAnAddressAndAPort) {
    EXPECT_EQ(parse_endpoint("[0:0::1]:80").value().address, "[::1]");
    EXPECT_EQ(parse_endpoint("localhost:0").value().address, "127.0.0.1");
    EXPECT_EQ(parse_endpoint("0.0.0.0:65535").value().port, 65535);
    for (const char* bad : {"", "8650", ":8650", "127.0.0.1", "127.0.0.1:", "127.0.0.1:65536",
                            "127.0.0.1:-1", "127.0.0.1:80x", "::1:80", "[:80", "pi.example:80"}) {
        EXPECT_FALSE(parse_endpoint(bad)) << bad;
    }
}

}  // namespace
}  // namespace cellkeeper::test
