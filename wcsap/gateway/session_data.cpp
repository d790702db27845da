#include "wcsap/gateway/data_decoder.h"
#include "wcsap/gateway/session.h"
#include "wcsap/message/message_buffer.h"

namespace wcsap::gateway {

void Session::data(const Command& command) {
    if (!transaction_) throw Refusal(503, "5.5.1", "Send MAIL first");
    if (!transaction_->has_recipients()) throw Refusal(554, "5.5.1", "No valid recipients");
    if (!command.argument.empty()) throw Refusal(501, "5.5.4", "DATA takes no parameter");
    channel_.send("354 End with <CR><LF>.<CR><LF>\r\n");
    ++messages_;
    Reply reply;
    try {
        reply = transaction_->finish(receive_message(), [this] { return !channel_.has_hung_up(); });
    } catch (const Refusal& refusal) {
        if (refusal.reply.code == 421) throw;
        reply = refusal.reply;
        transaction_->log_refusal(reply, "limit.message");
    } catch (const QuarantineError& fault) {
        gateway_.runtime().warn(fault.what());
        reply = {452, "4.3.1", "The message could not be stored: the disk is full or failing, try again later"};
        transaction_->log_refusal(reply, "limit.disk", fault.what());
    }
    // At once: the longer the client waits for its 250, the likelier a second copy (RFC 1047).
    channel_.send(reply);
    channel_.flush();
    transaction_.reset();
    if (reply.positive()) fruitless_ = 0;
}

MessageBytes Session::receive_message() {
    const auto& settings = setup_.gateway();
    const auto limit = size_limit(settings, offers_);
    MessageBuffer buffer(transaction_.value().scratch_folder());
    DataDecoder decoder;
    std::uint64_t size = 0;
    std::optional<QuarantineError> disk_fault;
    for (std::string piece; !decoder.finished(); piece.clear()) {
        channel_.consume(decoder.take(channel_.read_some(), piece));
        size += piece.size();
        try {
            if (size <= limit && !disk_fault) buffer.append(piece);
        } catch (const QuarantineError& fault) {
            disk_fault = fault;
            buffer = MessageBuffer(""); // Gives the space back.
        }
    }
    if (size > limit) throw Refusal(too_large(limit));
    if (decoder.longest_line() > settings.max_line_length)
        throw Refusal(
            Reply::over_limit(550, "5.6.0", "The message has a line that is too long", "GatewayMaxLineLength"));
    if (decoder.saw_bare_line_end() && settings.refuse_bare_line_ends) {
        const auto reply =
            Reply::over_limit(550, "5.5.2", "The message has a bare CR or LF", "GatewayRejectBareNewline");
        if (!setup_.settings().chain.monitor) throw Refusal(reply);
        transaction_.value().log_withheld(reply, "limit.message");
    }
    if (disk_fault) throw QuarantineError(*disk_fault);
    return buffer.finish();
}

} // namespace wcsap::gateway
