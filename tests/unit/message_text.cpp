#include "tests/unit/support.h"
#include "wcsap/core/format.h"
#include "wcsap/message/content_header.h"
#include "wcsap/message/encoded_words.h"
#include "wcsap/message/gmime.h"
#include "wcsap/message/message_view.h"
#include "wcsap/message/mime_message.h"
#include "wcsap/message/text_decoder.h"

#include <random>

using namespace wcsap;

namespace {

std::string base64_of(std::string_view bytes) {
    const Handle<char, g_free> text(g_base64_encode(reinterpret_cast<const guchar*>(bytes.data()), bytes.size()));
    return text.get();
}

struct LabelledText {
    const char* label;
    std::string bytes;
    const char* text;
};

const std::vector<LabelledText> labelled_texts{{"iso-8859-1", "\x93x\x94 \x80", "“x” €"},
                                               {" Latin1", "\x85\xE4", "…ä"},
                                               {"iso-8859-9", "\x80\xF0", "€ğ"},
                                               {"tis-620", "\x85\xA1", "…ก"},
                                               {"iso-8859-8-i", "\xF9\xEC", "של"},
                                               {"windows-1255", "\xF9\xEC", "של"},
                                               {"Shift_JIS", "\x87\x40\x93\xFA\\~", "①日\\~"},
                                               {"x-sjis", "\xFB\xFC", "髙"},
                                               {"EUC-JP", "\xAD\xA1\xC6\xFC\x8E\xB1\xFC\xE2\x8F\xB0\xA1", "①日ｱ髙丂"},
                                               {"iso-2022-jp", "a\x1B$B-!F||b\x1B(I1\x1B(Bz", "a①日髙ｱz"},
                                               {"ks_c_5601-1987", "\x8C\x63\xB9\xE6", "똠방"},
                                               {"euc-kr", "\x8C\x63", "똠"},
                                               {"gb2312", "\xE9\x46\x80\x94\x39\xFC\x36", "镕€😀"},
                                               {"big5", "\xA3\xE1\xA4\xA4\x9D\xEF", "€中嘅"},
                                               {"x-mac-cyrillic", "\x80", "А"},
                                               {"unicode-1-1-utf-7", "Gr+APwA3w-e ~ 1+-1 +2D3eAA.", "Grüße ~ 1+1 😀."},
                                               {"utf-16", std::string("a\0\xE4\0", 4), "aä"},
                                               {"utf-16", std::string("\xFE\xFF\0a", 4), "a"},
                                               {"cp850", "\x81", "ü"},
                                               {"koi8-r//IGNORE", "\xE4", "ä"},
                                               {"euc-kr", "a\xFF z\xB9", "a\uFFFD z\uFFFD"}};

/// Type and decoded content of each leaf.
using Leaves = Strings;

void add_leaves(GMimeObject* part, Leaves& leaves) {
    if (GMIME_IS_MULTIPART(part)) {
        for (int i = 0; i < g_mime_multipart_get_count(GMIME_MULTIPART(part)); ++i)
            add_leaves(g_mime_multipart_get_part(GMIME_MULTIPART(part), i), leaves);
    } else if (GMIME_IS_MESSAGE_PART(part)) {
        add_leaves(g_mime_message_get_mime_part(g_mime_message_part_get_message(GMIME_MESSAGE_PART(part))), leaves);
    } else {
        const Handle<char, g_free> type(g_mime_content_type_get_mime_type(g_mime_object_get_content_type(part)));
        const GlibObject<GMimeStream> content(g_mime_stream_mem_new());
        if (auto* wrapper = g_mime_part_get_content(GMIME_PART(part)))
            g_mime_data_wrapper_write_to_stream(wrapper, content.get());
        const auto* bytes = g_mime_stream_mem_get_byte_array(GMIME_STREAM_MEM(content.get()));
        leaves.push_back(lowercase(type.get()) + ' ' + std::string(bytes->data, bytes->data + bytes->len));
    }
}

Leaves leaves_by_gmime(const std::string& text) {
    start_gmime();
    const GlibObject<GMimeStream> stream(g_mime_stream_mem_new_with_buffer(text.data(), text.size()));
    const GlibObject<GMimeParser> parser(g_mime_parser_new_with_stream(stream.get()));
    const GlibObject<GMimeMessage> message(g_mime_parser_construct_message(parser.get(), nullptr));
    Leaves leaves;
    add_leaves(g_mime_message_get_mime_part(message.get()), leaves);
    return leaves;
}

Leaves our_leaves(const std::string& text) {
    const MimeMessage message(MessageBytes(text), {});
    Leaves leaves;
    for (const auto& leaf : message.leaves()) {
        leaves.push_back(leaf.type() + ' ');
        leaf.read([&](std::string_view piece) { return !leaves.back().append(piece).empty(); });
    }
    return leaves;
}

/// With the slips that real mail has.
std::string generated_part(std::mt19937& random, int depth) {
    const auto any = [&](const Strings& choices) { return choices[random() % choices.size()]; };
    const auto filler = [&] {
        return any({"text", "--", "--b0x\r\n-- \r\nAnn", "a=3Db=\r\nc", std::string(16300 + random() % 100, 'x')});
    };
    auto text = "X-Any: 1\r\n" + any({"", "no header\r\n", "X-Long: a\r\n\tb\r\n", "Content-Type: image/png\r\n"});
    const auto boundary = format("b{}{}", depth, any({"", "=_ x", "--"}));
    switch (depth > 3 ? 0 : random() % 4) {
    case 0:
        return text + any({"\r\n" + filler(), "content-type : TEXT/Html (comment)\r\n\r\n" + filler(),
                           "Content-Transfer-Encoding: Quoted-Printable\r\n\r\n" + filler(),
                           "Content-Transfer-Encoding: x-uuencode\r\n\r\nbegin 644 a\r\n#86)C\r\n`\r\nend\r\n",
                           "Content-Transfer-Encoding: base64\r\n\r\n" + base64_of(filler()),
                           "Content-Type: message/rfc822\r\nContent-Transfer-Encoding: base64\r\n\r\nQTogYg=="});
    case 1: return text + "Content-Type: message/rfc822\r\n\r\n" + generated_part(random, depth + 1);
    default:
        text += format("Content-Type: multipart/mixed;\r\n x=\"; boundary=no\"; {}\r\n\r\n{}",
                       any({"boundary=\"" + boundary + '"', "BOUNDARY = " + boundary + " ;",
                            "boundary*0=b; boundary*1=\"" + boundary.substr(1) + '"'}),
                       filler());
        for (auto left = 1 + random() % 3; left > 0; --left)
            text += format("\r\n--{}{}\r\n{}", boundary, any({"", " \t"}), generated_part(random, depth + 1));
        return text + any({"", "\r\n--" + boundary + "--", "\r\n--" + boundary + "-- \r\n" + filler()});
    }
}

} // namespace

TEST_CASE("a label means what it does in browsers, in a text, an encoded word and a file name") {
    for (const auto& sample : labelled_texts) {
        CAPTURE(sample.label);
        CHECK(view_message(MessageBytes(format("Content-Type: text/plain; charset=\"{}\"\r\n\r\n{}", sample.label,
                                               sample.bytes)))
                  .text == sample.text);
        CHECK(decode_header_text(format("=?{}?B?{}?=", sample.label, base64_of(sample.bytes))) == sample.text);
        std::string escaped;
        for (const unsigned char byte : sample.bytes) escaped += format("%{:02X}", byte);
        CHECK(content_header::readings(format("inline; filename*={}'en'{}", sample.label, escaped), "filename") ==
              Strings{sample.text});
        if (const auto decoder = TextDecoder::of_label(sample.label, sample.bytes)) {
            std::string bytewise;
            for (const char c : sample.bytes) decoder->take({&c, 1}, bytewise);
            decoder->finish(bytewise);
            CHECK(bytewise == sample.text);
        }
    }
}

TEST_CASE("a text is whole however it is cut into encoded words or base64 chunks") {
    const std::string text = "Счёт за май 😀.pdf.exe";
    std::mt19937 random(3);
    for (int round = 0; round < 100; ++round) {
        std::string padded;
        std::string unpadded;
        std::string chunks;
        for (std::size_t at = 0, length = 0; at < text.size(); at += length) {
            const auto chunk = base64_of(text.substr(at, length = 1 + random() % 9));
            padded += format("{}=?UTF-8?B?{}?=", at > 0 && random() % 2 == 0 ? " \t" : "", chunk);
            unpadded += format("=?utf-8*ru?b?{}?=", ireplace(chunk, "=", ""));
            chunks += chunk + (random() % 2 == 0 ? "\r\n" : "");
        }
        const auto view = view_message(
            MessageBytes(format("Subject: {}\r\nContent-Transfer-Encoding: base64\r\n\r\n{}", padded, chunks)));
        CHECK(view.header("Subject") == text);
        CHECK(view.text == text);
        CHECK(decode_header_text(unpadded) == text);
        CHECK(content_header::readings(format("attachment; filename=\"{}\"", padded), "filename") == Strings{text});
    }
}

TEST_CASE("encoded words are read among other text, and what only resembles one stays") {
    CHECK(decode_header_text("Re: =?utf-8?q?a_b=3F?= =?latin1?Q?=E4?= c=?utf-8?b?ZA==?=e") == "Re: a b?ä cde");
    CHECK(decode_header_text("=?utf-8?B?YS5le?= =?utf-8?B?GU=?=") == "a.exe");
    CHECK(decode_header_text("=?utf-7?Q?+AGE?= =?utf-7?Q?b?=") == "ab");
    CHECK(decode_header_text("=?utf-8?Q?=C3?= =?utf-8?B?pA==?=") == "ä");
    CHECK(decode_header_text("=?utf-8?x?a?= =? 1=?2 =?utf-8?q?open") == "=?utf-8?x?a?= =? 1=?2 =?utf-8?q?open");
    CHECK(decode_header_text("\x93\xE4\x94") == "“ä”");
}

TEST_CASE("every reading of a file name is given") {
    const auto names = [](const char* value) { return content_header::readings(value, "filename"); };
    CHECK(names("attachment; filename=a.txt; filename*=''a.exe") == Strings{"a.exe", "a.txt"});
    CHECK(names("attachment; filename*1*=%2Eexe; filename*0*=utf-8''%C3%A4") == Strings{"ä.exe"});
    CHECK(names("attachment; filename*0=\"=?utf-8?B?YQ==?= =?utf-\"; filename*1=\"8?B?LmV4ZQ==?=\"") ==
          Strings{"a.exe"});
    CHECK(names("attachment; filename==?utf-8?B?YQ==?= =?utf-8?B?LmV4ZQ==?=") == Strings{"a.exe"});
    CHECK(names("attachment filename (x) = my file.exe (y); size=1") == Strings{"my file.exe (y)", "my file.exe"});
    CHECK(names("attachment; filename=\"a\\\";b.exe") == Strings{"a\";b.exe"});
    CHECK(names("attachment; filename*=utf-8''a.exe%00.txt") == Strings{"a.exe\uFFFD.txt", "a.exe"});
    CHECK(names("attachment; x=\"; filename=a.exe\"; filenames=b.exe").empty());
}

TEST_CASE("parts are found where GMime finds them") {
    std::mt19937 random(11);
    for (int round = 0; round < 300; ++round) {
        const auto text = generated_part(random, 0) + "\r\n";
        CAPTURE(round);
        const auto shown = [](const Leaves& leaves) {
            return printable(ireplace(join(leaves, "|"), std::string(100, 'x'), ""));
        };
        INFO(shown(our_leaves(text)), " against ", shown(leaves_by_gmime(text)));
        CHECK(our_leaves(text) == leaves_by_gmime(text));
    }
}

TEST_CASE("the header limit counts one long header, and those of parts") {
    const std::string long_value(std::size_t{2} << 20, 'x');
    for (const std::string before :
         {"", "Content-Type: message/rfc822\r\n\r\n", "Content-Type: multipart/mixed; boundary=b\r\n\r\n--b\r\n"}) {
        const auto excess = [&](const std::string& rest) {
            return MimeMessage(MessageBytes(before + rest), {}).excess();
        };
        CHECK(excess("Subject: " + long_value) == MimeMessage::Excess::headers);
        CHECK(excess("Subject:\r\n " + long_value) == MimeMessage::Excess::headers);
        CHECK(excess("Subject: a\r\n\r\nB: " + long_value) == MimeMessage::Excess::none);
    }
}
