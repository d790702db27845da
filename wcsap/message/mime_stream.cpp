#include "wcsap/message/mime_stream.h"

#include "wcsap/message/disk.h"

#include <algorithm>

namespace wcsap {
namespace {

struct SourceStream {
    GMimeStream base;
    MimeSource* source;
};

MimeSource& source_of(GMimeStream* stream) { return *reinterpret_cast<SourceStream*>(stream)->source; }

GMimeStream* make_stream(MimeSource& source, gint64 start, gint64 end);

ssize_t read_stream(GMimeStream* stream, char* buffer, std::size_t room) {
    const auto left = static_cast<std::size_t>(std::max<gint64>(stream->bound_end - stream->position, 0));
    try {
        const auto count = source_of(stream).bytes.read_at(stream->position, {buffer, std::min(room, left)});
        stream->position += static_cast<gint64>(count);
        return static_cast<ssize_t>(count);
    } catch (const DiskError& fault) {
        source_of(stream).fault = fault.what();
        stream->position = stream->bound_end;
        return -1;
    }
}

gint64 seek_stream(GMimeStream* stream, gint64 offset, GMimeSeekWhence whence) {
    offset += whence == GMIME_STREAM_SEEK_CUR   ? stream->position
              : whence == GMIME_STREAM_SEEK_END ? stream->bound_end
                                                : 0;
    return offset < stream->bound_start || offset > stream->bound_end ? -1 : stream->position = offset;
}

void fill_class(void* type, void* /*data*/) {
    auto& calls = *static_cast<GMimeStreamClass*>(type);
    calls.read = read_stream;
    calls.seek = seek_stream;
    calls.reset = [](GMimeStream*) { return 0; };
    calls.tell = [](GMimeStream* stream) { return stream->position; };
    calls.length = [](GMimeStream* stream) { return stream->bound_end - stream->bound_start; };
    calls.eos = [](GMimeStream* stream) -> gboolean { return stream->position >= stream->bound_end ? TRUE : FALSE; };
    calls.substream = [](GMimeStream* stream, gint64 start, gint64 end) {
        return make_stream(source_of(stream), start, end < 0 ? stream->bound_end : end);
    };
}

GMimeStream* make_stream(MimeSource& source, gint64 start, gint64 end) {
    static const GType type =
        g_type_register_static_simple(GMIME_TYPE_STREAM, "WcsapSourceStream", sizeof(GMimeStreamClass), fill_class,
                                      sizeof(SourceStream), nullptr, GTypeFlags{});
    auto* stream = static_cast<SourceStream*>(g_object_new(type, nullptr));
    stream->source = &source;
    g_mime_stream_construct(&stream->base, start, end);
    return &stream->base;
}

} // namespace

GlibObject<GMimeStream> open_mime_stream(MimeSource& source) {
    return GlibObject<GMimeStream>(make_stream(source, 0, static_cast<gint64>(source.bytes.size())));
}

} // namespace wcsap
