#include "mqtt_pack.hpp"

namespace cellkeeper::test {
namespace {

TEST_F(MqttTest, SignsInWithAPasswordFromAFile) {
    ASSERT_EQ(run({"mosquitto_passwd", "-c", "-b", directory / "users", "bms", "sésame"}).status,
              0);
    start_broker("password_file " + directory / "users" + "\n");
    const std::string config = mqtt_table("username = 'bms'\npassword_file = 'password'");
    write_file(directory / "password", "guess\n");
    start_bridge(config);
    EXPECT_TRUE(bridge_logs("it refuses the username or password"));
    EXPECT_TRUE(eventually([&] { return lines_with(broker->err(), "not authorised") >= 2; }));
    const std::string log = stop_bridge().err;
    EXPECT_EQ(lines_with(log, "cannot connect"), 1);
    EXPECT_THAT(log, Not(HasSubstr("guess")));

    write_file(directory / "password", "\uFEFFsésame\r\n");
    start_bridge(config);
    EXPECT_TRUE(says(status_topic, "online"));
}

TEST_F(MqttPack, UsesTlsOnlyWithABrokerThatItTrusts) {
    make_certificate("broker");
    make_certificate("client");
    start_broker(
        fmt::format("allow_anonymous true\nrequire_certificate true\ncertfile {0}.crt\n"
                    "keyfile {0}.key\ncafile {1}.crt\n",
                    directory / "broker", directory / "client"));
    const std::string tls = "tls = true\ncert_file = 'client.crt'\nkey_file = 'client.key'\n";
    const std::map<std::string, std::string> refusals{
        {mqtt_table(tls + "ca_file = 'client.crt'"), "its certificate is not trusted"},
        {mqtt_table(tls), "its certificate is not trusted"},
        {mqtt_table(tls + "ca_file = 'broker.crt'", "localhost"), "is for another name"},
        {mqtt_table("tls = true\nca_file = 'broker.crt'"), "cannot connect"},
        {mqtt_table(), "cannot connect"},
    };
    for (const auto& [config, cause] : refusals) {
        start_bridge(config);
        EXPECT_TRUE(bridge_logs(cause)) << bridge().err();
        EXPECT_EQ(stop_bridge().status, 0);
    }
    EXPECT_TRUE(heard(status_topic).empty());

    start_daemon();
    start_bridge(mqtt_table(tls + "ca_file = 'broker.crt'"));
    EXPECT_TRUE(says(availability_topic, "online"));
    EXPECT_TRUE(eventually([&] { return heard(state_topic).size() > 3; }));
}

TEST_F(MqttPack, FollowsTheDaemonAndEndsWhileABrokerKeepsItWaiting) {
    start_broker();
    broker->signal(SIGSTOP);
    start_bridge(mqtt_table("tls = true"));
    start_daemon();
    EXPECT_TRUE(bridge_logs("following cellkeeperd"));
}

TEST_F(MqttTest, ExplainsBadSettings) {
    write_file(directory / "empty", "\n");
    const std::map<std::string, std::string> causes{
        {"site = 'a/b'", "cannot name a site"},
        {"site = '+'", "cannot name a site"},
        {"site = ''", "cannot name a site"},
        {"topic_prefix = 'a/#'", "cannot start a topic"},
        {"discovery_prefix = 'a/'", "cannot start a topic"},
        {"host = 'mqtt://localhost'", "only a name or an address"},
        {"port = 0", "port"},
        {"password_file = 'empty'", "username is missing"},
        {"username = 'a'\npassword_file = 'empty'", "the password alone"},
        {"username = 'a'\npassword_file = 'absent'", directory / "absent"},
        {"ca_file = 'empty'", "without tls = true"},
        {"tls = true\nca_file = 'empty'", "not a PEM file"},
        {"tls = true\ncert_file = 'empty'", "key_file is missing"},
    };
    for (const auto& [keys, cause] : causes) {
        const Outcome outcome =
            run(cellkeeper_bridge("[mqtt]\n" + keys) + Command{"--check-config"});
        EXPECT_EQ(outcome.status, bad_configuration_status) << keys;
        EXPECT_THAT(outcome.err, HasSubstr(cause));
    }
}

}  // namespace
}  // namespace cellkeeper::test
