#include "filters/access/access_lists.h"
#include "tests/unit/support.h"
#include "wcsap/web/audit.h"
#include "wcsap/web/crypto.h"
#include "wcsap/web/durable_file.h"
#include "wcsap/web/personal_lists.h"
#include "wcsap/web/sessions.h"

using namespace wcsap;
using namespace wcsap::web;
using namespace wcsap::test;

namespace {

const Account bob{"bob@example.org", false, "$argon2id$x"};
constexpr Sessions::Limits limits{1h, 3h};
constexpr Deadline start{100h};

} // namespace

TEST_CASE("web: a session ends when idle, and at its age however it is used") {
    Sessions sessions(5);
    const auto idle = sessions.open(bob, limits, start);
    const auto busy = sessions.open(bob, limits, start);
    for (auto age = 50min; age < 3h; age += 50min) CHECK(sessions.find(busy, limits, start + age) == bob);
    CHECK(!sessions.find(busy, limits, start + 3h));
    CHECK(!sessions.find(idle, limits, start + 1h));
    CHECK(!sessions.find("", limits, start));
}

TEST_CASE("web: an account's further sessions push out its own least used") {
    Sessions sessions(2);
    const auto others = sessions.open({"carol@example.org"}, limits, start);
    const auto first = sessions.open(bob, limits, start + 1s);
    const auto second = sessions.open(bob, limits, start + 2s);
    CHECK(sessions.find(first, limits, start + 3s));
    sessions.open(bob, limits, start + 4s);
    CHECK(!sessions.find(second, limits, start + 5s));
    CHECK(sessions.find(first, limits, start + 5s));
    CHECK(sessions.find(others, limits, start + 5s));
}

TEST_CASE("web: a throttle counts each key in its window, and a success does not clear the failures") {
    Throttle throttle(15min);
    CHECK(throttle.take("a", 2, start));
    CHECK(throttle.take("a", 2, start));
    throttle.give_back("a");
    CHECK(throttle.take("a", 2, start));
    CHECK(!throttle.take("a", 2, start + 14min));
    CHECK(throttle.take("b", 2, start + 14min));
    CHECK(throttle.take("a", 2, start + 15min));
    CHECK(throttle.knows("b", start + 28min));
    CHECK(!throttle.knows("b", start + 29min));
}

TEST_CASE("web: an account's name has one spelling, and is never a pattern or a route") {
    CHECK(account_name(" <Bob@Example.ORG.> ") == "bob@example.org");
    CHECK(account_name("\"bob\"@bücher.example") == "bob@xn--bcher-kva.example");
    CHECK(account_name("Chief") == "chief");
    for (const auto* name : {"", "a b", "a\nb", "*@example.org", "a%b.example@example.org", "a!b@example.org",
                             "\"a@b.example\"@example.org", "#a@example.org", "a@[192.0.2.1]", "a\u200b@example.org"}) {
        CAPTURE(name);
        CHECK(error_of<BadValue>([&] { account_name(name); }) != "no error");
    }
}

TEST_CASE("web: passwords are checked, salted and matched exactly") {
    for (const auto* weak :
         {"nine char", "ääääöööüü", "aaaaaaaaaaaa", "BOB@example.org", "ten\xff letters", "two\nlines here"})
        CHECK(error_of<BadValue>([&] { hash_new_password(weak, bob.name); }) != "no error");
    const auto hash = hash_new_password("grüne Wiese", bob.name);
    CHECK(hash != hash_password("grüne Wiese"));
    CHECK(password_matches(hash, "grüne Wiese"));
    CHECK(!password_matches(hash, "grüne Wiese "));
    CHECK(!password_matches("", ""));
}

TEST_CASE("web: an audit entry is one line, whatever it holds") {
    const Scratch scratch;
    const AuditTrail trail(scratch.path("logs"));
    Seeded random(4);
    std::vector<AuditEntry> entries;
    for (int round = 0; round < 50; ++round) {
        const AuditEntry entry{WallTime(1'700'000'000s), random.text(9), "command", "test", {random.text(30), ""}};
        CHECK(!trail.append(entry));
        entries.insert(entries.begin(), entry);
    }
    CHECK(trail.recent("", 100) == entries);
    CHECK(contains(AuditTrail(scratch.write("file", "")).append(entries[0]).value_or(""), entries[0].line()));
}

TEST_CASE("web: whatever a recipient enters, the lists still load and the entry is theirs alone") {
    const Scratch scratch;
    const auto path = personal_access_file(scratch.folder());
    const Strings pieces{"a",
                         "@",
                         ".",
                         "example.net",
                         " ",
                         "\"",
                         "\n",
                         ";",
                         "#",
                         "=pass",
                         " for carol@example.org",
                         "*",
                         "<",
                         ">",
                         "/",
                         "1",
                         "192.0.2.",
                         "\u00a0",
                         "\xff",
                         "é",
                         "\\",
                         "[",
                         "]",
                         "@example.net"};
    const PersonalList list(scratch.folder(), bob.name);
    Seeded random(5);
    int taken = 0;
    for (int round = 0; round < 2000; ++round) {
        std::string pattern;
        for (auto count = random.below(5) + 1; count > 0; --count) pattern += random.pick(pieces);
        AccessEntry entry;
        if (error_of<BadValue>([&] {
                entry = checked_entry("allow", round % 2 == 0 ? "sender" : "client", pattern, bob.name);
            }) != "no error")
            continue;
        CAPTURE(pattern);
        ++taken;
        scratch.write("personal-access-v1.txt", entry.text() + '\n');
        LoadContext context;
        CHECK(error_of([&] { AccessLists({}, path, context); }) == "no error");
        CHECK(list.entries() == std::vector{entry});
        CHECK(PersonalList(scratch.folder(), "carol@example.org").entries().empty());
    }
    CHECK(taken > 100);
    CHECK(error_of<BadValue>([] { checked_entry("", "", "carol@example.org =pass", bob.name); }) != "no error");
}

TEST_CASE("web: a personal list leaves others' lines alone, and has a limit") {
    const Scratch scratch;
    std::string text =
        "; Note.\nblock sender a@example.net for jimbob@example.org\nblock sender bob@example.org for c@example.org\n";
    const auto others = text;
    for (std::size_t i = 0; i < PersonalList::most_entries; ++i)
        text += "block sender " + std::to_string(i) + "@example.net for bob@example.org\n";
    const auto path = scratch.write("personal-access-v1.txt", text);
    const PersonalList list(scratch.folder(), bob.name);
    const auto entry = checked_entry("allow", "sender", "a@example.net", bob.name);
    CHECK(error_of<BadValue>([&] { list.add(entry); }) == "a list holds at most 500 entries");
    CHECK(!list.remove("sender", "a@example.net"));
    CHECK(!list.remove("sender", "bob@example.org"));
    CHECK(list.remove("sender", "7@example.net"));
    list.add(entry);
    list.set_filtering(true);
    list.set_filtering(false);
    const auto saved = read_if_present(path);
    CHECK(saved.starts_with(others));
    CHECK(saved.ends_with("allow sender a@example.net for bob@example.org\nbob@example.org =pass\n"));
}
