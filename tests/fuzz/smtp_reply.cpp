#include "filters/sapcbv/refusal.h"
#include "tests/fuzz/fuzz.h"
#include "wcsap/net/smtp_reply_parser.h"

using namespace wcsap;

void fuzz(std::string_view input) {
    SmtpReplyParser parser;
    for (const auto line : split(input, '\n')) {
        const auto reply = parser.take(line);
        if (!reply) continue;
        require((reply->status == LinkStatus::ok) == (reply->code() >= 200 && reply->code() <= 599));
        require(!reply->offers("STARTTLS") || reply->positive());
        require(classify_refusal(*reply, {"ann", "example.net"}, {}, "mx.example.org") != RefusalCause::mailbox ||
                reply->permanent());
        return;
    }
}
