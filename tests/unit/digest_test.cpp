#include "tests/unit/support.h"
#include "wcsap/web/digest/ledger.h"
#include "wcsap/web/digest/letter.h"
#include "wcsap/web/digest/links.h"

using namespace wcsap;
using namespace wcsap::web;
using namespace wcsap::test;

TEST_CASE("digest: a token gives its grant back, and none after any change or under another key") {
    const Scratch site;
    const Scratch elsewhere;
    CHECK(!LinkKey::find(site.folder()));
    const Grant grant{"\"jörg b\"@example.org", "0123456789abcdef", WallTime(1'800'000'000s)};
    const auto token = LinkKey::find_or_make(site.folder()).token_for(grant);
    const auto key = LinkKey::find_or_make(site.folder());
    CHECK(key.read(token) == grant);
    CHECK(!LinkKey::find_or_make(elsewhere.folder()).read(token));
    for (std::size_t i = 0; i < token.size(); ++i) {
        auto changed = token;
        changed[i] = changed[i] == 'a' ? 'b' : 'a';
        CHECK(!key.read(changed));
        CHECK(!key.read(token.substr(0, i)));
    }
}

TEST_CASE("digest: wherever a crash cuts the ledger, what may have gone out counts as told") {
    const Scratch site;
    const auto path = site.path("digests/sent-v1.log");
    const auto keep_all = [](const std::string&) { return false; };
    const std::string mailbox = "\"a b\"@example.org";
    std::vector<std::size_t> sizes;
    {
        DigestLedger ledger(site.folder(), WallTime(1s));
        const auto note_size = [&] { sizes.push_back(read_file(path, 1000).size()); };
        ledger.tidy(keep_all);
        note_size();
        ledger.begin(mailbox, {"1"});
        note_size();
        ledger.end(DigestLedger::Outcome::taken);
        ledger.begin(mailbox, {"1", "2"});
        note_size();
        ledger.end(DigestLedger::Outcome::not_taken);
        note_size();
    }
    const auto whole = read_file(path, 1000);
    for (auto size = sizes[0]; size <= whole.size(); ++size) {
        CAPTURE(size);
        site.write("digests/sent-v1.log", whole.substr(0, size));
        const DigestLedger ledger(site.folder(), WallTime(2s));
        CHECK(ledger.since() == WallTime(1s));
        CHECK(ledger.has_told(mailbox, "1") == (size >= sizes[1]));
        const bool second_in_doubt = size >= sizes[2] && size < sizes[3];
        CHECK(ledger.has_told(mailbox, "2") == second_in_doubt);
        if (second_in_doubt) CHECK(ledger.interrupted() == mailbox);
    }
}

TEST_CASE("digest: any text becomes one short line without a web address") {
    CHECK(inert_line(" Awww. See\twww.example.com,\u2003\u3000 HTTPS://example.com\r\n") ==
          "Awww. See www[.]example.com, HTTPS[:]//example.com");
    const std::array<std::string_view, 10> pieces{":", "/", "://", "\n", "\r", "\u2028", "é", "\xc3", " ", "w."};
    std::mt19937 random(14);
    for (int round = 0; round < 200; ++round) {
        std::string text;
        for (auto count = random() % 300; count > 0; --count) text += pieces.at(random() % pieces.size());
        const auto line = inert_line(text);
        CHECK(is_utf8(line));
        CHECK(line.size() < 400);
        for (const auto* unwanted : {"://", "\n", "\r", "\u2028", "  "}) CHECK(!contains(line, unwanted));
    }
}
