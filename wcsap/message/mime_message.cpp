#include "wcsap/message/mime_message.h"

#include "wcsap/core/handle.h"
#include "wcsap/message/charset_guess.h"
#include "wcsap/message/disk.h"
#include "wcsap/message/html_text.h"
#include "wcsap/message/mime_stream.h"
#include "wcsap/message/unicode.h"

#include <algorithm>
#include <array>
#include <gmime/gmime.h>
#include <map>
#include <mutex>

namespace wcsap {
namespace {

constexpr std::size_t max_header_count = 20'000;
constexpr std::size_t max_header_bytes = std::size_t{2} << 20;
constexpr std::size_t large_size = std::size_t{1} << 20;

std::string text_of(const char* text) { return text == nullptr ? "" : valid_utf8(text); }

/// GMime skips a first line that is not a header, or gives up. With a header in front, anything is a message.
constexpr const char* leading_header = "X-Start: \r\n";

/// Some programs write one before the first header.
constexpr std::string_view byte_order_mark = "\xEF\xBB\xBF";

MessageBytes without_byte_order_mark(const MessageBytes& bytes) {
    std::array<char, byte_order_mark.size()> start{};
    const bool is_marked = std::string_view(start.data(), bytes.read_at(0, start)) == byte_order_mark;
    return is_marked ? bytes.without_first(start.size()) : bytes;
}

/// In held mail the mark comes after our own headers.
std::string header_name_of(GMimeHeader* header) {
    const auto name = text_of(g_mime_header_get_name(header));
    return name.starts_with(byte_order_mark) ? name.substr(byte_order_mark.size()) : name;
}

/// GMime builds an object for every header and part before it returns. So that a small message cannot fill the
/// memory with them, this counts both while it parses, and ends its input once there are too many.
class ParserGuard {
public:
    ParserGuard(const MessageBytes& bytes, GMimeStream& stream, int most_parts)
        : stream_(stream), parts_left_(most_parts) {
        std::string line;
        bytes.for_each_piece([&](std::string_view piece) {
            for (std::size_t end = 0; end != std::string_view::npos; piece.remove_prefix(end + 1)) {
                end = piece.find('\n');
                line.append(piece.substr(0, std::min(end, key_length - line.size())));
                if (end == std::string_view::npos) break;
                if (line.starts_with("--")) ++dash_lines_[key_of(line)];
                line.clear();
            }
            return true;
        });
    }

    static void on_header(GMimeParser* /*parser*/, const char* name, const char* value, gint64 /*offset*/, void* self) {
        static_cast<ParserGuard*>(self)->count(name, value);
    }
    [[nodiscard]] MimeMessage::Excess excess() const { return excess_; }

private:
    static constexpr std::size_t key_length = 200;

    static std::uint16_t key_of(std::string_view line) {
        line = line.substr(0, key_length);
        return static_cast<std::uint16_t>(stable_hash(line.substr(0, line.find_last_not_of(" \t\r") + 1)));
    }

    void count(std::string_view name, const char* value) {
        header_bytes_ += name.size() + std::string_view(value).size();
        if (++headers_ > max_header_count || header_bytes_ > max_header_bytes)
            return stop(MimeMessage::Excess::headers);
        if (!iequals(name, "Content-Type")) return;
        const GlibObject<GMimeContentType> type(g_mime_content_type_parse(nullptr, value));
        const char* boundary = g_mime_content_type_get_parameter(type.get(), "boundary");
        if (boundary == nullptr) return;
        // Taken out, so that attached messages which share a boundary are not counted again and again.
        if (const auto lines = dash_lines_.extract(key_of(std::string("--") + boundary))) parts_left_ -= lines.mapped();
        if (parts_left_ < 0) stop(MimeMessage::Excess::parts);
    }

    void stop(MimeMessage::Excess excess) {
        if (excess_ == MimeMessage::Excess::none) excess_ = excess;
        stream_.bound_end = stream_.position;
    }

    GMimeStream& stream_;
    /// How often each line that might be a boundary occurs, by a hash short enough to bound the table.
    std::map<std::uint16_t, std::int64_t> dash_lines_;
    std::int64_t parts_left_;
    std::size_t headers_ = 0;
    std::size_t header_bytes_ = 0;
    MimeMessage::Excess excess_ = MimeMessage::Excess::none;
};

/// `converter` may be null.
void read_part(GMimeObject* object, GMimeFilter* converter, const PieceTaker& take) {
    auto* content = g_mime_part_get_content(GMIME_PART(object));
    if (content == nullptr) return;
    auto* source = g_mime_data_wrapper_get_stream(content);
    g_mime_stream_reset(source);
    const GlibObject<GMimeStream> decoded(g_mime_stream_filter_new(source));
    const auto add = [&](GMimeFilter* filter) { g_mime_stream_filter_add(GMIME_STREAM_FILTER(decoded.get()), filter); };
    const auto encoding = g_mime_data_wrapper_get_encoding(content);
    if (encoding == GMIME_CONTENT_ENCODING_BASE64 || encoding == GMIME_CONTENT_ENCODING_QUOTEDPRINTABLE ||
        encoding == GMIME_CONTENT_ENCODING_UUENCODE)
        add(GlibObject<GMimeFilter>(g_mime_filter_basic_new(encoding, FALSE)).get());
    if (converter != nullptr) add(converter);
    std::array<char, 8192> piece{};
    // A filter may give nothing for a piece in the middle, so only the stream can tell the end.
    for (gint64 before = -1; before != g_mime_stream_tell(source) || g_mime_stream_eos(decoded.get()) == 0;) {
        const auto position = g_mime_stream_tell(source);
        const auto count = g_mime_stream_read(decoded.get(), piece.data(), piece.size());
        if (count < 0 || (count == 0 && position == before)) return;
        if (count > 0 && !take({piece.data(), static_cast<std::size_t>(count)})) return;
        before = position;
    }
}

void read_as_utf8(GMimeObject* part, const PieceTaker& take) {
    const char* charset = g_mime_object_get_content_type_parameter(part, "charset");
    if (charset != nullptr && iequals(charset, "utf-8")) return read_part(part, nullptr, take);
    if (charset != nullptr && *charset != '\0' && !iequals(charset, "us-ascii"))
        if (const GlibObject<GMimeFilter> converter{g_mime_filter_charset_new(charset, "UTF-8")})
            return read_part(part, converter.get(), take);
    CharsetGuess guess;
    read_part(part, nullptr, [&](std::string_view piece) {
        guess.take(piece);
        return true;
    });
    if (!guess.is_windows_1252()) return read_part(part, nullptr, take);
    read_part(part, nullptr, [&](std::string_view piece) {
        std::string text;
        for (const unsigned char byte : piece) text += to_utf8(from_windows_1252(byte));
        return take(text);
    });
}

void add_names(GMimeParamList* parameters, std::string_view key, Strings& names) {
    for (int i = 0; i < g_mime_param_list_length(parameters); ++i)
        if (auto* parameter = g_mime_param_list_get_parameter_at(parameters, i);
            iequals(g_mime_param_get_name(parameter), key))
            names.push_back(text_of(g_mime_param_get_value(parameter)));
}

Strings names_of(GMimeObject* part) {
    // Every header, since programs differ in which of two they believe.
    Strings names;
    Strings lesser;
    auto* headers = g_mime_object_get_header_list(part);
    for (int i = 0; i < g_mime_header_list_get_count(headers); ++i) {
        auto* header = g_mime_header_list_get_header_at(headers, i);
        const char* value = g_mime_header_get_raw_value(header);
        if (iequals(g_mime_header_get_name(header), "Content-Disposition")) {
            const GlibObject<GMimeContentDisposition> parsed(g_mime_content_disposition_parse(nullptr, value));
            add_names(g_mime_content_disposition_get_parameters(parsed.get()), "filename", names);
        } else if (iequals(g_mime_header_get_name(header), "Content-Type")) {
            const GlibObject<GMimeContentType> parsed(g_mime_content_type_parse(nullptr, value));
            add_names(g_mime_content_type_get_parameters(parsed.get()), "name", lesser);
        }
    }
    names.insert(names.end(), lesser.begin(), lesser.end());
    return names;
}

} // namespace

std::string MimeLeaf::type() const {
    const Handle<char, g_free> type(g_mime_content_type_get_mime_type(g_mime_object_get_content_type(part_)));
    return lowercase(text_of(type.get()));
}

Strings MimeLeaf::names() const { return names_of(part_); }

bool MimeLeaf::is_attachment() const { return g_mime_part_is_attachment(GMIME_PART(part_)) != 0; }

std::uint64_t MimeLeaf::encoded_size() const {
    auto* content = g_mime_part_get_content(GMIME_PART(part_));
    return content == nullptr ? 0 : std::max<gint64>(g_mime_stream_length(g_mime_data_wrapper_get_stream(content)), 0);
}

void MimeLeaf::read(const PieceTaker& take) const { read_part(part_, nullptr, take); }

void MimeLeaf::read_text(const PieceTaker& take, bool keep_markup) const {
    if (keep_markup || type() != "text/html") return read_as_utf8(part_, take);
    HtmlText html;
    read_as_utf8(part_, [&](std::string_view piece) { return take(html.take(piece)); });
}

void MimeMessage::Release::operator()(_GMimeObject* message) const { g_object_unref(message); }

MimeMessage::MimeMessage(const MessageBytes& bytes, Limits limits)
    : source_(std::make_unique<MimeSource>(MimeSource{without_byte_order_mark(bytes).with_headers(leading_header)})) {
    static std::once_flag started;
    std::call_once(started, g_mime_init);
    // GMime reads the text before the first and after the last part into memory, and collect() frees it. Large
    // messages take turns, so that many of them need no more than one.
    static std::mutex large_message;
    const auto turn = bytes.size() > large_size ? std::unique_lock(large_message) : std::unique_lock<std::mutex>();
    const auto stream = open_mime_stream(*source_);
    ParserGuard guard(bytes, *stream, limits.parts);
    const GlibObject<GMimeParser> parser(g_mime_parser_new_with_stream(stream.get()));
    g_mime_parser_set_header_regex(parser.get(), "", ParserGuard::on_header, &guard);
    auto* message = g_mime_parser_construct_message(parser.get(), nullptr);
    excess_ = guard.excess();
    if (message == nullptr) return;
    message_.reset(GMIME_OBJECT(message));

    // GMime keeps the Content- headers with the body.
    auto* body = g_mime_message_get_mime_part(message);
    std::multimap<gint64, GMimeHeader*> in_order;
    for (auto* owner : {message_.get(), body}) {
        auto* list = owner != nullptr ? g_mime_object_get_header_list(owner) : nullptr;
        for (int i = 0; list != nullptr && i < g_mime_header_list_get_count(list); ++i)
            if (auto* header = g_mime_header_list_get_header_at(list, i); g_mime_header_get_offset(header) > 0)
                in_order.emplace(g_mime_header_get_offset(header), header);
    }
    for (const auto& [offset, header] : in_order)
        headers_.emplace_back(header_name_of(header), text_of(g_mime_header_get_value(header)));
    collect(body, 0, limits);
}

MimeMessage::~MimeMessage() = default;

void MimeMessage::check_reads() const {
    if (!source_->fault.empty()) throw DiskError(source_->fault);
}

void MimeMessage::collect(GMimeObject* part, int depth, Limits limits) {
    if (part == nullptr) return;
    if (GMIME_IS_PART(part)) {
        leaves_.emplace_back(part);
        return;
    }
    for (auto& name : names_of(part)) container_names_.push_back(std::move(name));
    if (depth >= limits.depth) {
        if (excess_ == Excess::none) excess_ = Excess::depth;
    } else if (GMIME_IS_MULTIPART(part)) {
        g_mime_multipart_set_prologue(GMIME_MULTIPART(part), nullptr);
        g_mime_multipart_set_epilogue(GMIME_MULTIPART(part), nullptr);
        for (int i = 0; i < g_mime_multipart_get_count(GMIME_MULTIPART(part)); ++i)
            collect(g_mime_multipart_get_part(GMIME_MULTIPART(part), i), depth + 1, limits);
    } else if (GMIME_IS_MESSAGE_PART(part)) {
        if (auto* inner = g_mime_message_part_get_message(GMIME_MESSAGE_PART(part)))
            collect(g_mime_message_get_mime_part(inner), depth + 1, limits);
    }
}

std::optional<std::string> MimeMessage::header(std::string_view name) const {
    const auto found =
        std::find_if(headers_.begin(), headers_.end(), [&](const auto& entry) { return iequals(entry.first, name); });
    return found == headers_.end() ? std::nullopt : std::optional(found->second);
}

Strings MimeMessage::authors() const {
    Strings addresses;
    if (message_ == nullptr) return addresses;
    for (const auto kind : {GMIME_ADDRESS_TYPE_FROM, GMIME_ADDRESS_TYPE_SENDER}) {
        auto* list = g_mime_message_get_addresses(GMIME_MESSAGE(message_.get()), kind);
        for (int i = 0; i < internet_address_list_length(list); ++i)
            if (auto* address = internet_address_list_get_address(list, i); INTERNET_ADDRESS_IS_MAILBOX(address))
                addresses.push_back(text_of(internet_address_mailbox_get_addr(INTERNET_ADDRESS_MAILBOX(address))));
    }
    return addresses;
}

} // namespace wcsap
