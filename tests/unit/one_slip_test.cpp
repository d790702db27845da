#include "tests/unit/fake_world.h"
#include "tests/unit/support.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/review/review.h"

using namespace wcsap;

namespace {

using SiteFiles = std::vector<std::pair<std::string, std::string>>;

/// The valid set-up. None of it is against the genuine senders below.
const SiteFiles& sound_site() {
    static const SiteFiles files{
        {"wcsap.ini", R"(CheckingOrder FLT HELO RDNS RBL SPF CBV GREY
EnableHELOCheck True
EnableRDNSCheck True
EnableGREYCheck True
FilterList rules.txt
AccessList access.txt
RecipientList recipients.txt
CheckRBLSite bl.example codes=127.0.0.2-127.0.0.11
NoGreyIP 203.0.113.0/24, 2001:db8:9::/48
GreyDelay 5m
rescode_spf_fail 550
RDNSAction score 2
ScoreReject 10
TotalWaitTime 25s
DNSServer 127.0.0.1:1
)"},
        {"rules.txt", R"(Accept if %RCPTUSER% = postmaster
Accept if %IP% in 127.0.0.0/8, ::1 or %IP% = %LIP%
Accept if %FROMDOMAIN% in file partners.txt and %IP% in 203.0.113.0/24
Reason You are not us
Reject if %CDN% = %LDN%
Reject if %FROMDOMAIN% = example.org and %IP% not in 203.0.113.0/24
Reject 554 if %HDN% matches "^(dyn|dsl)-[0-9-]+\." and %RCPT% != abuse@*
Reject if %FROM% = *@spam.example or %FROM% in news-*@bulk.example, .junk.example
Reject if %RCPT% != *@example.org and %RCPT% != *@example.com
Reject if %FROM% = <> and %TRCPT% > 1
Reject if %FROM% in file senders.csv
Reject if %FROM% in file postfix.txt
Reject if %IP% in file networks.txt
Reject if %CDN% in file names.txt
Quarantine if %SPF% = softfail
Score 12 if %CDN% != *.* or %HDN% = unknown
Defer if %BRCPT% >= 5
)"},
        {"partners.txt", "partner.example, .friend.example\n"},
        {"senders.csv",
         "sender,reason,reported by\nx@bad.example,fakes example.net,ann@example.net\n*@worse.example,*,\n"},
        {"postfix.txt",
         "ann@example.net OK\nbad.example REJECT Please write from example.net\n/^spam[0-9]+@/ 550 No\n"},
        {"networks.txt",
         "# Scanners\n198.51.100.0/25 ; SBL1\n198.51.100.200 - 198.51.100.210\n2001:db8:bad::/48\n10.1.*\n"},
        {"names.txt", "# *** Greetings ***\n*.dynamic.example localhost\nhost-*-*.example\n"},
        {"access.txt", "block client 198.51.100.128/26\nblock client *.spam.example\nblock sender *@junk.example\n"
                       "quarantine sender .odd.example for @example.org\nallow sender @partner.example if spf\n"},
        {"recipients.txt", "@example.org =filt\nold@example.org =nak\nold-*@example.org =nak\n@example.com =pass\n"}};
    return files;
}

struct GenuineSender {
    std::string ip;
    std::string domain;
};

bool accepts_anyone(const Engine& engine) {
    for (const auto& [ip, domain] : {GenuineSender{"192.0.2.10", "example.net"}, {"192.0.2.200", "shop.example"}}) {
        test::FakeWorld world;
        const auto host = "mail." + domain;
        world.add(domain, DnsType::txt, format("v=spf1 ip4:{} -all", ip));
        world.add(IpAddress::parse(ip)->pointer_name(), DnsType::ptr, host);
        world.add(host, DnsType::a, ip);
        Request request;
        for (const auto& [parameter, value] : test::Changes{{Parameter::ip, ip},
                                                            {Parameter::cdn, host},
                                                            {Parameter::from, "cy@" + domain},
                                                            {Parameter::rcpt, "bob@example.org"},
                                                            {Parameter::ldn, "mx.example.org"},
                                                            {Parameter::lip, "203.0.113.1"},
                                                            {Parameter::trcpt, "1"},
                                                            {Parameter::brcpt, "0"}})
            request.set(parameter, value);
        MemoryStore store(1 << 20, [&] { return world.started(); });
        const auto verdict = engine.chain().judge(Envelope::parse(request), {world, world, store, world}, "id").verdict;
        // Greylisting lets a real server through at its next try.
        if (verdict.action == Action::accept || verdict.test == "GREY") return true;
    }
    return false;
}

/// The text with one dropped word or sign, one changed sign or joining word, or one other separator, in each place.
Strings slips_in(const std::string& text) {
    const std::initializer_list<std::pair<std::string_view, Strings>> changes{{"!=", {"=", "=!"}},
                                                                              {"=", {"!=", ">", ""}},
                                                                              {">", {"<", "="}},
                                                                              {" and ", {" or ", " && "}},
                                                                              {" or ", {" and ", " | "}},
                                                                              {" ", {",", ";", " ;", "\t", "", "\n"}},
                                                                              {",", {";", " ", "", "|"}},
                                                                              {".", {",", " ", "", ". "}},
                                                                              {"@", {" ", "", " @", "@ ", "."}},
                                                                              {"*", {"* ", " *", ""}},
                                                                              {"/", {" ", "-", ""}},
                                                                              {"-", {" ", ",", "|"}},
                                                                              {"%", {""}},
                                                                              {"\"", {""}},
                                                                              {"#", {""}},
                                                                              {";", {"", ","}},
                                                                              {"(", {"(|", ""}},
                                                                              {"|", {"||", ","}},
                                                                              {"\n", {" ", ","}}};
    Strings slips;
    for (std::size_t i = 0; i < text.size(); ++i) {
        const auto with = [&](std::size_t length, const std::string& other) {
            slips.push_back(std::string(text).replace(i, length, other));
        };
        if (!contains(" \n", text.substr(i, 1)) && (i == 0 || contains(" \n", text.substr(i - 1, 1))))
            with(text.find_first_of(" \n", i) - i, "");
        if (is_digit(text[i]) && contains(" \n,", text.substr(i + 1, 1))) with(1, "");
        for (const auto& [sign, others] : changes)
            if (text.compare(i, sign.size(), sign) == 0)
                for (const auto& other : others) with(sign.size(), other);
    }
    return slips;
}

} // namespace

TEST_CASE("one slip in a rule, list or settings file never refuses every sender without a remark") {
    const auto load = [](const SiteFiles& files) {
        LoadContext context{.drafts = files};
        return Engine({"wcsap.ini"}, context, Engine::Indexes::in_memory);
    };
    REQUIRE(join(remarks_on(load(sound_site())), "\n") == "");
    REQUIRE(accepts_anyone(load(sound_site())));

    // WCSAP_ALL_SLIPS tries every one, which takes too long for each run.
    const bool tries_all = std::getenv("WCSAP_ALL_SLIPS") != nullptr;
    test::Seeded random(13);
    int refused_everyone = 0;
    for (std::size_t which = 0; which < sound_site().size(); ++which) {
        for (const auto& slip : slips_in(sound_site()[which].second)) {
            if (!tries_all && random.below(5) != 0) continue;
            auto files = sound_site();
            files[which].second = slip;
            CAPTURE(slip);
            const auto error = test::error_of([&] {
                const auto engine = load(files);
                if (accepts_anyone(engine)) return;
                ++refused_everyone;
                CHECK_FALSE(remarks_on(engine).empty());
            });
            // An error defers mail, and says where it is.
            CHECK_MESSAGE((error == "no error" || contains(error, ":")), error);
        }
    }
    CHECK(refused_everyone > 0);
}
