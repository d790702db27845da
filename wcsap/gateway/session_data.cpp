#include "wcsap/gateway/data_decoder.h"
#include "wcsap/gateway/session.h"

namespace wcsap::gateway {

void Session::data(const Command& command) {
    if (!transfer_) throw Refusal(503, "5.5.1", "Send MAIL first");
    auto& transaction = transfer_->transaction();
    if (transaction.recipients().empty()) throw Refusal(554, "5.5.1", "No valid recipients");
    if (!command.argument.empty()) throw Refusal(501, "5.5.4", "DATA takes no parameter");
    channel_.send("354 End with <CR><LF>.<CR><LF>\r\n");
    ++messages_;
    Reply reply;
    try {
        receive_message(transaction);
        reply = transfer_->finish([this] { return !channel_.has_hung_up(); });
    } catch (const Refusal& refusal) {
        if (refusal.reply.code == 421) throw;
        reply = refusal.reply;
        transaction.log_refusal(reply.verdict("limit.message"));
    }
    // At once: the longer the client waits for its 250, the likelier a second copy (RFC 1047).
    answer(reply);
    channel_.flush();
    transfer_.reset();
    if (reply.positive()) fruitless_ = 0;
}

void Session::receive_message(Transaction& transaction) {
    const auto& settings = setup_.gateway();
    const auto limit = size_limit(settings, offers_);
    DataDecoder decoder;
    std::uint64_t size = 0;
    for (std::string piece; !decoder.finished(); piece.clear()) {
        channel_.consume(decoder.take(channel_.read_some(), piece));
        size += piece.size();
        if (size <= limit) transaction.append(piece);
    }
    if (size > limit) throw Refusal(too_large(limit));
    if (decoder.longest_line() > settings.max_line_length.value_or(SIZE_MAX))
        throw Refusal(
            Reply::over_limit(550, "5.6.0", "The message has a line that is too long", "GatewayMaxLineLength"));
    if (decoder.saw_bare_line_end() && settings.refuse_bare_line_ends) {
        const auto reply =
            Reply::over_limit(550, "5.5.2", "The message has a bare CR or LF", "GatewayRejectBareNewline");
        if (!setup_.settings().chain.monitor) throw Refusal(reply);
        transaction.log_withheld(reply.verdict("limit.message"));
    }
}

} // namespace wcsap::gateway
