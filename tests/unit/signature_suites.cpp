// Public suites for DKIM, ARC and DMARC. They are no part of this repository: see docs/development.md.
#include "tests/unit/signed_mail.h"
#include "tests/unit/support.h"
#include "wcsap/config/text_file.h"
#include "wcsap/dmarc/evaluate.h"

#include <cstdlib>
#include <nlohmann/json.hpp>

using namespace wcsap;

namespace {

bool has_no_suites() { return std::getenv("WCSAP_SHARED") == nullptr; }

std::string suite_file(const std::string& name) {
    const char* folder = std::getenv("WCSAP_SHARED");
    std::ifstream file(std::string(folder == nullptr ? "" : folder) + "/auth/" + name, std::ios::binary);
    REQUIRE(file.is_open());
    return {std::istreambuf_iterator<char>(file), {}};
}

void publish_keys(test::FakeWorld& world, const nlohmann::json& dns) {
    for (const auto& [name, record] : dns.items()) world.add(name, DnsType::txt, record.get<std::string>());
}

std::vector<dmarc::Identifier> identifiers_in(const nlohmann::json& one) {
    std::vector<dmarc::Identifier> identifiers;
    const auto add = [&](dmarc::Mechanism mechanism, const nlohmann::json& result) {
        if (!result.is_null() && result["result"] != "fail")
            identifiers.push_back({mechanism, result["domain"].get<std::string>(), result["result"] == "pass"});
    };
    add(dmarc::Mechanism::spf, one["spf"]);
    for (const auto& signature : one["signatures"]) add(dmarc::Mechanism::dkim, signature);
    return identifiers;
}

} // namespace

TEST_CASE("ValiMail's ARC suite" * doctest::skip(has_no_suites())) {
    const auto cases = nlohmann::json::parse(suite_file("arc/cases.json"))["cases"];
    CHECK(cases.size() == 171);
    for (const auto& one : cases) {
        const auto name = one["name"].get<std::string>();
        CAPTURE(name);
        test::FakeWorld world;
        publish_keys(world, one["dns"]);
        const auto found =
            test::verify_in_pieces(test::CallOnTable(world).call(), one["message"].get<std::string>(), 97);
        CAPTURE(found.arc.fault);
        CHECK(std::string(arc::status_names.of(found.arc.status)) == one["arc"].get<std::string>());
        CHECK(Verification::from_words(found.words()) == found);
    }
}

TEST_CASE("Stalwart's signed messages" * doctest::skip(has_no_suites())) {
    const auto suite = nlohmann::json::parse(suite_file("signed/cases.json"));
    CHECK(suite["cases"].size() == 8);
    for (const auto& one : suite["cases"]) {
        const auto name = one["file"].get<std::string>();
        CAPTURE(name);
        test::FakeWorld world;
        publish_keys(world, one["dns"]);
        const auto verify = [&](const std::string& message, std::size_t piece_size) {
            test::CallOnTable on_table(world, WallTime(Seconds(suite["now"].get<std::int64_t>())));
            return test::verify_in_pieces(on_table.call(), message, piece_size);
        };
        const auto passes = [](const Verification& found) {
            return std::any_of(found.signatures.begin(), found.signatures.end(),
                               [](const auto& signature) { return signature.outcome == dkim::Outcome::verified; });
        };
        const auto message = suite_file("signed/" + name);
        const auto found = verify(message, message.size());
        CHECK(passes(found));
        CHECK(std::string(arc::status_names.of(found.arc.status)) == one.value("arc", "none"));
        CHECK(verify(message, 1) == found);
        CHECK_FALSE(passes(verify(message + "One more line\r\n", 512)));
    }
}

TEST_CASE("DMARC cases from the tests of mailauth, mox and mail-auth" * doctest::skip(has_no_suites())) {
    const auto cases = nlohmann::json::parse(suite_file("dmarc/cases.json"))["cases"];
    CHECK(cases.size() == 43);
    for (const auto& one : cases) {
        const auto name = one["name"].get<std::string>();
        CAPTURE(name);
        test::FakeWorld world;
        for (const auto& [owner, records] : one["txt"].items())
            for (const auto& record : records)
                if (record == "SERVFAIL")
                    world.fail(owner, DnsType::txt);
                else
                    world.add(owner, DnsType::txt, record.get<std::string>());
        for (const auto& host : one["exists"]) world.add(host.get<std::string>(), DnsType::a, "192.0.2.1");
        dmarc::Authors authors;
        authors.add_field("ann@" + one["from"].get<std::string>());
        test::CallOnTable on_table(world);
        const auto found = dmarc::evaluate(on_table.call(), authors, identifiers_in(one));
        CHECK(std::string(dmarc::result_names.of(found.result)) == one["dmarc"].get<std::string>());
        CHECK(std::string(found.policy ? dmarc::policy_names.of(*found.policy) : "") ==
              (one["policy"].is_null() ? "" : one["policy"].get<std::string>()));
        if (!one.contains("queries")) continue;
        Strings asked;
        for (const auto& evidence : on_table.record.tests.front().evidence)
            asked.push_back(std::get<DnsEvidence>(evidence.fact).name);
        CHECK(asked == one["queries"].get<Strings>());
    }
}
