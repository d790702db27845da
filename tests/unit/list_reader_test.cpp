#include "tests/unit/support.h"
#include "wcsap/config/address_syntax.h"
#include "wcsap/config/list.h"
#include "wcsap/core/format.h"

using namespace wcsap;

namespace {

/// A list file as a Reject rule sees it.
struct ReadList {
    ReadList(const std::string& text, Sought sought, const std::string& name = "list.txt")
        : context{.drafts = {{name, text}}}, list(List::open(name, sought, context)) {
        list.give_notes(name, context, List::Misfits::told);
        said = context.warnings;
        for (const auto& review : context.reviews)
            for (const auto& remark : review()) said.push_back(remark);
    }

    [[nodiscard]] bool holds(std::string_view value, bool favours = false) const {
        const auto address = IpAddress::parse(value);
        const auto match = address ? list.find(*address) : list.find(value == "<>" ? "" : value);
        return match && counts_as_listed(line_action_named(match->value), favours);
    }

    LoadContext context;
    List list;
    Strings said;
};

struct ListCase {
    std::string text;
    /// Values apart by blanks.
    std::string listed;
    std::string unlisted;
    /// A part of what is said about the file. Empty: nothing is.
    std::string said{};
};

void check_lists(Sought sought, std::initializer_list<ListCase> cases) {
    for (const auto& row : cases) {
        CAPTURE(row.text);
        const ReadList file(row.text, sought);
        for (const auto value : tokens(row.listed)) CHECK_MESSAGE(file.holds(value), std::string(value));
        for (const auto value : tokens(row.unlisted)) CHECK_FALSE_MESSAGE(file.holds(value), std::string(value));
        const auto said = join(file.said, "\n");
        CAPTURE(said);
        CHECK((row.said.empty() ? said.empty() : contains(said, row.said)));
    }
}

} // namespace

TEST_CASE("every spelling of addresses, networks and ranges") {
    for (const auto& row : std::initializer_list<std::pair<std::string, std::string>>{
             {"192.0.2.7", "192.0.2.7 192.0.2.7"},
             {"192.000.002.007", "192.0.2.7 192.0.2.7"},
             {"[IPv6:2001:db8::1]", "2001:db8::1 2001:db8::1"},
             {"192.0.2.0/255.255.255.128", "192.0.2.0 192.0.2.127"},
             {"192.0.2.0 255.255.255.0", "192.0.2.0 192.0.2.255"},
             {"192.0.2.0 netmask 255.255.255.0", "192.0.2.0 192.0.2.255"},
             {"192.0.2.0 0.0.0.255", "192.0.2.0 192.0.2.255"},
             {"192.0.2.0 / 25", "192.0.2.0 192.0.2.127"},
             {"192.0.2", "192.0.2.0 192.0.2.255"},
             {"192.0.2.", "192.0.2.0 192.0.2.255"},
             {"192.0.2/23", "192.0.2.0 192.0.3.255"},
             {"192.168.*.*", "192.168.0.0 192.168.255.255"},
             {"10.", "10.0.0.0 10.255.255.255"},
             {"2001:db8:1", "2001:db8:1:: 2001:db8:1:ffff:ffff:ffff:ffff:ffff"},
             {"[2001:db8::]/126", "2001:db8:: 2001:db8::3"},
             {"192.0.2.1-50", "192.0.2.1 192.0.2.50"},
             {"192.0.2.1 - 192.0.2.50", "192.0.2.1 192.0.2.50"},
             {"192.0.2.1–192.0.2.50", "192.0.2.1 192.0.2.50"},
             {"192.0.2.1..192.0.2.50", "192.0.2.1 192.0.2.50"},
             {"2001:db8::1 to 2001:db8::ff", "2001:db8::1 2001:db8::ff"}}) {
        CAPTURE(row.first);
        const auto range = parse_addresses(with_ranges_joined(row.first));
        REQUIRE(range);
        CHECK(range->first.text() + ' ' + range->last.text() == row.second);
    }
    for (const auto* text : {"", "10", "*", "*.*", "192.0.2.256", "010.0.2.1", "192.0.2.0/33", "192.0.2.0/255.0.255.0",
                             "192.0.2.9-192.0.2.1", "192.0.2.1-::1", "1/2/2026", "1.2.2026", "12:30:00", "192.*.2"})
        CHECK_FALSE_MESSAGE(parse_addresses(text), std::string(text));
}

TEST_CASE("a list of ranges and networks finds the smallest that holds an address") {
    test::Seeded random(11);
    for (const bool v6 : {false, true}) {
        const auto address = [&](std::size_t number) {
            return *IpAddress::parse(v6 ? format("2001:db8::{:x}", number)
                                        : format("10.0.{}.{}", number / 256, number % 256));
        };
        std::vector<std::pair<std::size_t, std::size_t>> ranges;
        ListBuilder builder;
        for (int line = 0; line < 60; ++line) {
            const auto first = random.below(900);
            const auto last = ranges.emplace_back(first, first + random.below(70)).second;
            builder.add(format("{}-{}", address(first).text(), address(last).text()), line);
        }
        const List list(std::move(builder));
        for (std::size_t number = 0; number < 1000; ++number) {
            std::size_t smallest = 1000;
            for (const auto& [first, last] : ranges)
                if (first <= number && number <= last) smallest = std::min(smallest, last - first);
            const auto match = list.find(address(number));
            REQUIRE((match ? ranges[match->line].second - ranges[match->line].first : 1000) == smallest);
        }
    }
}

TEST_CASE("plain lists keep their meaning") {
    check_lists(Sought::sender,
                {{"a.example, b.example c.example;d.example\te.example",
                  "x@a.example x@b.example x@c.example x@d.example x@e.example", "x@sub.a.example <>"},
                 {"\"a@a.example\",\"b@b.example\"\n<c@c.example>\n<>", "a@a.example b@b.example c@c.example <>",
                  "b@a.example"},
                 {"a.example # see example.net\nb.example#example.net\n// example.net\n;example.net",
                  "x@a.example x@b.example", "x@example.net"},
                 {"ann#1@example.net\nnews-*@a.example\nabuse@\n@*.b.example",
                  "ann#1@example.net news-7@a.example abuse@c.example x@y.b.example", "ann@example.net"},
                 {"a.example,,b.example,", "x@a.example x@b.example", "<>"},
                 {"Ann Smith <ann@example.net>\n- a.example\n2026-01-02 b.example\n3. c[.]example",
                  "ann@example.net x@a.example x@b.example x@c.example", ""}});
    check_lists(Sought::helo, {{"localhost user a.example\nb.example, ylmf-pc, 192.0.2.1\nfriend",
                                "localhost user a.example ylmf-pc 192.0.2.1 friend", ""},
                               {"bad.example;fakes example.net", "bad.example", "example.net fakes"}});
    check_lists(Sought::word, {{"info, sales admin\nmail\nabuse@", "info sales admin mail abuse", ""},
                               {"user,reason\nbob,spam", "bob", "spam user"}});
    check_lists(Sought::sender_domain,
                {{"*@a.example\n@b.example\n0.0.0.0 c.example", "a.example b.example c.example", ""}});
}

TEST_CASE("nothing in a list matches everyone by accident") {
    check_lists(Sought::sender,
                {{"*** Blocked domains ***\nbad.example", "x@bad.example", "ann@example.net", "list.txt:1: "},
                 {"=== example.net ===", "", "ann@example.net", "heading"},
                 {"* bad.example", "x@bad.example", "ann@example.net", "list.txt:1: \"*\" would match"},
                 {"*@*\n*.*\n*e*\n/./\n/@/", "", "ann@example.net", "list.txt:5: "},
                 {"\"x@bad.example\",\"\"\n\"\"\n.\n@\n,,", "x@bad.example", "<>"}});
    check_lists(Sought::address,
                {{"192.0.2.0/2", "", "", "1/4 of all IPv4"}, {"224.0.0.0/3 10.0.0.0/8 fc00::/7", "10.1.1.1", ""}});
}

TEST_CASE("a reason or another column is never an entry") {
    check_lists(
        Sought::sender,
        {{"x@bad.example,phishing,ann@example.net", "x@bad.example", "ann@example.net", "another column"},
         {"bad.example;fakes example.net", "x@bad.example", "ann@example.net"},
         {"bad.example fakes example.net", "x@bad.example", "ann@example.net", "a reason"},
         {"bad.example example.net lookalike", "x@bad.example", "ann@example.net", "a reason"},
         {"bad.example: example.net says so\nann@bad.example: OK", "x@bad.example", "ann@example.net ann@bad.example"},
         {"a@b.example 250 OK\nc@b.example -> OK\nd@b.example,\"OK, a customer\"\nx@b.example not OK", "x@b.example",
          "a@b.example c@b.example d@b.example"},
         {"Top 500 spammers\ntop 500 spammers\nSpam DROP list", "", "x@a.top x@a.spam", "holds no entry"},
         {"bad.example\t(example.net lookalike)", "x@bad.example", "ann@example.net"},
         {"x@bad.example,spam,a@b.example\ny@bad.example,,ann@example.net\nz@bad.example,example.net,c@d.example",
          "y@bad.example z@bad.example", "ann@example.net c@d.example", "another column"},
         {"Exported by ann@example.net on 1/2/2026\nbad.example", "x@bad.example", "ann@example.net", "sentence"},
         {"sender,reported_by\nx@bad.example,ann@example.net\nnew.example", "x@bad.example x@new.example",
          "ann@example.net"},
         {"Reported by;Recipient;Sender\nann@example.net;bob@example.org;x@bad.example", "x@bad.example",
          "ann@example.net bob@example.org"},
         {"# email,reporter\nx@bad.example,ann@example.net", "x@bad.example", "ann@example.net"},
         {"Blocked senders\n\nid\tnote\temail\n1\t\tx@bad.example\n\texample.net\ty@bad.example\n3\texample.net\t",
          "x@bad.example y@bad.example", "ann@example.net <>", "list.txt:1: "},
         {"Absender;Melder\nx@bad.example;ann@example.net", "x@bad.example", "ann@example.net", "another column"},
         {"reason,domain\n\"ticket #4, \"\"urgent\"\"\",bad.example", "x@bad.example", ""},
         {"domain,reason\nbad.example,\"fakes\nexample.net\"\nworse.example,spam", "x@bad.example x@worse.example",
          "ann@example.net"},
         {"7|2026-01-02|bad.example|see example.net", "x@bad.example", "ann@example.net"},
         {"sender,action\nx@bad.example,block\nann@example.net,allow", "x@bad.example", "ann@example.net"}});
    check_lists(Sought::sender_domain,
                {{"x@bad.example,phishing,example.net", "", "example.net", "compare it with %FROM%"},
                 {"email,domain\nx@bad.example,bad.example", "bad.example", ""}});
    check_lists(Sought::recipient,
                {{"from,to\nann@example.net,old@example.org", "old@example.org", "ann@example.net"}});
}

TEST_CASE("lists of networks, as they are published") {
    const std::string inside = "192.0.2.1 192.0.2.25 192.0.2.50";
    const std::string outside = "192.0.2.0 192.0.2.51";
    check_lists(
        Sought::address,
        {{"192.0.2.1 - 192.0.2.50", inside, outside},
         {"192.0.2.1 – 192.0.2.50 ; hoster", inside, outside},
         {"192.0.2.1-192.0.2.50,spam", inside, outside},
         {"start,end\n192.0.2.1,192.0.2.50", inside, outside},
         {"Start End\n192.0.2.1 192.0.2.50", inside, outside},
         {"\"country\";\"ipFrom\";\"ipTo\"\n\"XX\";\"192.0.2.1\";\"192.0.2.50\"", inside, outside},
         {"192.0.2.1,192.0.2.50", "192.0.2.1 192.0.2.50", "192.0.2.25"},
         {"network,netmask\n192.0.2.0,255.255.255.192", inside, "192.0.2.64 255.255.255.192"},
         {"ip\n192.0.2\n2001:db8::1-2001:db8::9", inside + " 2001:db8::5", "192.0.3.0"},
         {"; Spamhaus DROP List\n192.0.2.0/24 ; SBL1", inside, ""},
         {"{\"cidr\":\"192.0.2.0/24\",\"sblid\":\"SBL1\",\"rir\":\"arin\"}\n{\"cidr\":\"2001:db8::\\/32\"}\n"
          "{\"type\":\"metadata\",\"timestamp\":1,\"terms\":\"https://example.net/terms/\"}",
          inside + " 2001:db8::1", ""},
         {"{\"reporter\":\"198.51.100.1\",\"ip\":\"192.0.2.1\"}\n{\"ip\":\"192.0", "192.0.2.1", "198.51.100.1",
          "list.txt:2: "},
         {"192.0.2.0/24,1/2/2026,12:30:00,1.2.26,0.95", inside, "1.2.26.1 0.95.0.1"},
         {"first_seen,last_seen,ip\n2026-01-02 12:30:00,1.2.26,192.0.2.1", "192.0.2.1", "1.2.26.1"},
         {"1.2.26 192.0.2.1\n1. 192.0.2.25\n192.0.2.50\t450", inside, "1.2.26.1 1.0.0.1", "a number or a date"},
         {"192.0.2.1O,scan,198.51.100.1\n192.0.2.2,scan,198.51.100.2", "192.0.2.2", "198.51.100.1",
          "list.txt:1: \"192.0.2.1O\""},
         {"192.0.2.1, 192.0.2.x, 192.0.2.50", "192.0.2.1 192.0.2.50", "192.0.2.25", "list.txt:1: \"192.0.2.x\""},
         {"192.0.2.1\nmail.example.net", "192.0.2.1", "", "list.txt:2: \"mail.example.net\" is a name"},
         {"192.0.2.50 - 192.0.2.1", "", inside, "not a range"},
         {"deny 192.0.2.0/24;\nallow 192.0.2.25;", "192.0.2.1", "192.0.2.25"}});
    check_lists(
        Sought::address,
        {{"[\n  {\n    \"by\": \"192.0.2.9\",\n    \"ip\": \"192.0.2.1\"\n  },\n  {\n    \"ip\": \"::1\"\n  }\n]",
          "192.0.2.1 ::1", "192.0.2.9"},
         {"{\n  \"networks\": [\n    {\n \"ip\": \"::1\"\n }\n ]\n}", "", "::1", "holds no entry"}});
}

TEST_CASE("a line of a Postfix table never takes the opposite action") {
    const std::string table =
        "ann@example.net OK\nexample.net REJECT Please write from example.org, or\n   example.com\n"
        "bob@example.net\n\tDUNNO\nok.example.net\tok\nlate.example 450 4.7.1 Try example.org\n"
        "twice.example REJECT\ntwice.example OK\ncn 550 No thanks\n/^spam[0-9]{1,3}@/ DISCARD\n"
        "if /@example.org$/\n/^a/ REJECT\nendif\nodd.example REJCT\n";
    check_lists(Sought::sender,
                {{table, "x@example.net x@sub.example.net x@late.example x@a.cn spam12@example.org",
                  "ann@example.net bob@example.net x@ok.example.net x@a.ok.example.net ann@example.org x@example.com "
                  "x@twice.example x@a.twice.example x@odd.example",
                  "list.txt:15: \"REJCT\""}});
    const ReadList senders(table, Sought::sender);
    CHECK(senders.holds("ann@example.net", true));
    CHECK_FALSE(senders.holds("x@example.net", true));
    CHECK_FALSE(senders.holds("bob@example.net", true));
    check_lists(Sought::address, {{"192.0.2.10 OK\n192.0.2 REJECT see 198.51.100.1\n10 REJECT\n2001:db8:1 REJECT",
                                   "192.0.2.11 10.9.9.9 2001:db8:1::5", "192.0.2.10 198.51.100.1"}});
}

TEST_CASE("an unknown action decides nothing, and a remark is no action") {
    for (const std::string action : {"permissive", "my_class", "0K", "OKAY", "REJCT", "250 fine", "1734800000"})
        for (const std::string key : {"ann@example.net ", "ann@example.net\t", "/^ann@/ "}) {
            const auto table = key + action + "\nbad.example REJECT\n";
            check_lists(Sought::sender, {{table, "x@bad.example", "ann@example.net", "list.txt:1: "}});
            CHECK_FALSE(ReadList(table, Sought::sender).holds("ann@example.net", true));
        }
    check_lists(Sought::sender,
                {{"a.example spam\nb.example 250 messages\nc.example drop", "x@a.example x@b.example x@c.example", ""},
                 {"sender,reason\nu@bad.example,relay", "u@bad.example", ""}});
    const auto action_of = [](const char* text) {
        return ReadList(text, Sought::sender).list.find("x@a.example")->value;
    };
    CHECK(action_of("a.example 419 scam") == "");
    CHECK(action_of("a.example 450 later") == "defer");
    CHECK(action_of("a.example 471 later\nb.example OK") == "defer");
}

TEST_CASE("in a file of postgrey's, a name covers those below it") {
    const std::string text = "# why\nexample.net\n/^mx\\d{1,2}\\.(a|b)\\.example$/\n192.0.2\n";
    const ReadList file(text, Sought::host, "whitelist_clients.local");
    CHECK(file.holds("out.example.net"));
    CHECK(file.holds("MX12.b.example"));
    CHECK_FALSE(file.holds("notexample.net"));
    CHECK_FALSE(ReadList(text, Sought::host).holds("out.example.net"));
    check_lists(Sought::client, {{text, "example.net out.example.net mx1.a.example 192.0.2.9", "mx.a.example"}});
}

TEST_CASE("any text is read as a list, or refused with its line") {
    test::Seeded random(12);
    const Strings pieces{"a.example", "x@b.example", "192.0.2.1", "192.0", "::1", "OK", "REJECT", "start",   "end",
                         "ip",        "reason",      ",",         ",",     ";",   "|",  "\t",     " ",       " ",
                         "\n",        "\n",          "\"",        "#",     "/",   "-",  "*",      "<",       ">",
                         "{",         "[",           "]",         "@",     ".",   "ü",  "1",      "mailto:", "if /"};
    for (int round = 0; round < 1500; ++round) {
        std::string text;
        for (auto count = random.below(16); count > 0; --count) text += random.pick(pieces);
        const auto sought = static_cast<Sought>(random.below(static_cast<std::size_t>(Sought::anything) + 1));
        CAPTURE(text);
        const auto error = test::error_of([&] {
            const ReadList file(text, sought);
            REQUIRE_FALSE(file.holds("kim@wharf.test"));
        });
        REQUIRE((error == "no error" || error.starts_with("list.txt:")));
    }
}
