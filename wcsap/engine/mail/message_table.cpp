#include "wcsap/engine/mail/message_table.h"

#include "filters/message/attachment/attachment.h"
#include "filters/message/backscatter/backscatter.h"
#include "filters/message/bogofilter/bogofilter.h"
#include "filters/message/clamav/clamav.h"
#include "filters/message/content/content.h"
#include "filters/message/dmarc/dmarc.h"
#include "filters/message/header/header.h"
#include "filters/message/limit/limit.h"

namespace wcsap {

std::vector<MessageTestEntry> all_message_tests() {
    using enum MessageChain::Scope;
    using enum MessageChain::Kind;
    return {
        // First, so that forged headers go even where Monitor withholds another test's refusal.
        {"DMARC", everyone, make_dmarc_filter, signature},
        {"SPF", everyone, make_waiting_spf_filter, signature},
        {"HELO", everyone, make_waiting_helo_filter, signature},
        {"LIMIT", everyone, make_limit_filter},
        {"CLAMAV", danger, make_clamav_filter, scanner},
        {"ATTACHMENT", danger, make_attachment_filter},
        {"HEADER", strangers, make_header_filter},
        {"BACKSCATTER", strangers, make_backscatter_filter},
        {"CONTENT", strangers, make_content_filter},
        {"BOGOFILTER", strangers, make_bogofilter_filter, scanner},
    };
}

} // namespace wcsap
