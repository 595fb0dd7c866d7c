#include "emulator/graph/dot.h"

#include <linux/media.h>

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "emulator/board/notation.h"
#include "emulator/board/text.h"
#include "emulator/ioctl/device.h"
#include "emulator/pipeline/agreement.h"
#include "emulator/video/node.h"

namespace v4l2emu::graph {
namespace {

using board::PadRef;
using Lines = std::vector<std::string>;

// Text for an HTML-like label, in which Graphviz also gives a meaning to a backslash.
std::string Escaped(const std::string& text) {
  const bool utf8 = board::Decode(text, "").ok();
  std::string plain = text;
  std::replace_if(
      plain.begin(), plain.end(), [utf8](char c) { return !utf8 && (c & 0x80) != 0; }, '?');
  return absl::StrReplaceAll(plain, {{"&", "&amp;"},
                                     {"<", "&lt;"},
                                     {">", "&gt;"},
                                     {"\"", "&quot;"},
                                     {"]", "&#93;"},
                                     {"\\", "\\\\"}});
}

std::string Cell(const std::string& attributes, const std::string& title, const Lines& details) {
  std::string cell = absl::StrFormat("<td%s>%s", attributes, title);
  for (const std::string& line : details) {
    absl::StrAppend(&cell, "<br/><font point-size=\"9\">", Escaped(line), "</font>");
  }
  return cell + "</td>";
}

class Drawing {
 public:
  // `letter` begins the names of its entities.
  Drawing(ioctl::Device& device, char letter)
      : device_(device), board_(device.board()), letter_(letter) {}

  std::string Run() const {
    std::string dot = absl::StrFormat(
        "  graph [label=<%s >, labelloc=t, fontname=Helvetica];\n"
        "  node [shape=plain, fontname=Helvetica, fontsize=11];\n",
        Escaped(board_.device.model));
    for (size_t i = 0; i < board_.entities.size(); ++i) dot += Entity(i);
    for (const media::Link& link : device_.graph().links()) dot += Link(link);
    for (const board::Entity& entity : board_.entities) {
      for (const size_t other : entity.ancillary) {
        absl::StrAppendFormat(&dot, "  %s -> %s [style=dotted, arrowhead=none];\n", Name(entity),
                              Name(board_.entities[other]));
      }
    }
    return dot;
  }

 private:
  std::string Name(const board::Entity& entity) const {
    return letter_ + std::to_string(entity.id);
  }
  const board::Pad& PadAt(PadRef ref) const { return board_.entities[ref.entity].pads[ref.pad]; }

  // By stream number. A video node has none.
  std::map<uint32_t, const subdev::StreamState*> Streams(PadRef ref) const {
    std::map<uint32_t, const subdev::StreamState*> streams;
    if (const subdev::Subdev* subdev = device_.subdev(ref.entity)) {
      for (const auto& [at, stream] : subdev->active().streams) {
        if (at.pad == ref.pad) streams[at.stream] = &stream;
      }
    }
    return streams;
  }

  Lines PadState(PadRef ref) const {
    const board::Entity& entity = board_.entities[ref.entity];
    const board::Pad& pad = PadAt(ref);
    Lines lines;
    for (const auto& [number, stream] : Streams(ref)) {
      lines.push_back(absl::StrCat(entity.routing ? absl::StrCat("stream ", number, ": ") : "",
                                   abi::Brief(stream->format)));
      if (stream->interval.numerator != 0) lines.back() += " @" + ToString(stream->interval);
      if (pad.crop) lines.push_back("crop " + ToString(stream->crop));
      if (pad.compose) lines.push_back("compose " + ToString(stream->compose));
    }
    return lines;
  }

  std::string PadRow(size_t entity, bool sinks) const {
    std::string cells;
    for (uint32_t i = 0; i < board_.entities[entity].pads.size(); ++i) {
      if (PadAt({entity, i}).sink != sinks) continue;
      cells += Cell(absl::StrFormat(" port=\"p%d\"", i), absl::StrCat(i), PadState({entity, i}));
    }
    if (cells.empty()) return "";
    return absl::StrCat(
        "    <tr><td border=\"0\" cellpadding=\"0\"><table border=\"0\" cellborder=\"1\" "
        "cellspacing=\"0\" cellpadding=\"3\"><tr>",
        cells, "</tr></table></td></tr>\n");
  }

  std::string Entity(size_t index) const {
    const board::Entity& entity = board_.entities[index];
    Lines details;
    if (const host::Node* node = device_.graph().entities()[index].node)
      details.push_back("/dev/" + node->name);
    if (const subdev::Subdev* subdev = device_.subdev(index)) {
      for (const board::Route& route : subdev->active().routes)
        details.push_back(board::RouteText(route));
      if (entity.routing && subdev->active().routes.empty()) details.emplace_back("no routes");
    } else {
      details.push_back(buffers::Brief(device_.video(index).config().format()));
    }
    const char* colour = entity.video ? "#fff3bf" : entity.generates() ? "#d0ebff" : "#d3f9d8";
    return absl::StrFormat(
        "  %s [label=<<table border=\"0\" cellborder=\"1\" cellspacing=\"0\" cellpadding=\"5\" "
        "bgcolor=\"white\">\n%s    <tr>%s</tr>\n%s  </table>>];\n",
        Name(entity), PadRow(index, true),
        Cell(absl::StrFormat(" bgcolor=\"%s\"", colour),
             absl::StrCat("<b>", Escaped(entity.name), "</b>"), details),
        PadRow(index, false));
  }

  bool NodeFits(size_t entity, PadRef pad, const board::Pad& rules) const {
    const video::Node& node = device_.video(entity);
    const auto streams = Streams(pad);
    if (!streams.contains(0)) return !board_.entities[pad.entity].routing || node.spec().output;
    return node.spec().plain ||
           pipeline::Fits(node.config(), node.config().format(), streams.at(0)->format, rules);
  }

  bool Agrees(const media::Link& link) const {
    const board::Pad& rules = PadAt(link.sink);
    if (board_.entities[link.sink.entity].video)
      return NodeFits(link.sink.entity, link.source, rules);
    if (board_.entities[link.source.entity].video)
      return NodeFits(link.source.entity, link.sink, rules);
    const auto sent = Streams(link.source);
    for (const auto& [number, expected] : Streams(link.sink)) {
      // A source without a format agrees with everything.
      if (sent.contains(number) ? !pipeline::Agree(sent.at(number)->format, expected->format, rules)
                                : PadAt(link.source).has_format) {
        return false;
      }
    }
    return true;
  }

  std::string Link(const media::Link& link) const {
    Lines style;
    if (!link.enabled()) style.emplace_back("style=dashed");
    if ((link.flags & MEDIA_LNK_FL_IMMUTABLE) != 0) style.emplace_back("style=bold");
    if (link.enabled() && !Agrees(link)) style.emplace_back("color=red");
    return absl::StrFormat("  %s:p%d:s -> %s:p%d:n [%s];\n",
                           Name(board_.entities[link.source.entity]), link.source.pad,
                           Name(board_.entities[link.sink.entity]), link.sink.pad,
                           absl::StrJoin(style, ", "));
  }

  ioctl::Device& device_;
  const board::Board& board_;
  char letter_;
};

}  // namespace

std::string Dot(ioctl::Emulator& emulator, size_t first) {
  const size_t count = emulator.DeviceCount(first);
  std::string dot = "digraph board {\n";
  for (size_t i = 0; i < count; ++i) {
    const std::string device =
        Drawing(emulator.device(first + i), static_cast<char>('e' + i)).Run();
    dot += count == 1 ? device : absl::StrCat("subgraph cluster_", i, " {\n", device, "}\n");
  }
  return dot + "}\n";
}

}  // namespace v4l2emu::graph
