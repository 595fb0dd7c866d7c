#include "emulator/video/validation.h"

#include <map>
#include <optional>
#include <set>
#include <string>

#include "emulator/video/agreement.h"
#include "emulator/video/commands.h"
#include "emulator/video/connections.h"
#include "emulator/video/node.h"
#include "emulator/video/report.h"

namespace v4l2emu::video {
namespace {

// The node's format that is most like the pad's.
Format Matching(const Node& node, const abi::Format& pad, const board::Pad& rules) {
  Format format = node.config().format();
  const std::vector<const pixels::PixelFormat*> fitting = FormatsFor(node.spec(), pad.code);
  if (!rules.accepts_other_code && !Holds(node.spec(), *format.pixel, pad.code) && !fitting.empty())
    format.pixel = fitting.front();
  format.size = pad.size;
  if (format.field != V4L2_FIELD_NONE || node.spec().output) format.field = pad.field;
  return node.config().Adjust(format);
}

// Checks each link against the ACTIVE states. Beside that it mends copies of the states, so that
// each command that it suggests allows for those before it.
class Validator {
 public:
  Validator(const Shared& shared, const Pipeline& pipeline)
      : shared_(shared), pipeline_(pipeline) {}

  Result Run() {
    CheckLinksEnabled(shared_, pipeline_, report_);
    for (const PadRef pad : pipeline_.pads) CheckLinksInto(pad.entity);
    if (report_.empty() && pipeline_.sources.empty() &&
        !shared_.nodes[pipeline_.node]->spec().output) {
      return Error(ENOLINK, "no sensor, bridge or output node feeds it");
    }
    return report_.result();
  }

 private:
  void CheckLinksInto(size_t entity) {
    if (!checked_.insert(entity).second) return;
    for (uint32_t i = 0; i < shared_.entity(entity).pads.size(); ++i) {
      const PadRef pad = {entity, i};
      if (!shared_.graph.spec(pad).sink || !pipeline_.pads.contains(pad)) continue;
      for (const media::Link* link : shared_.graph.EnabledLinks(pad)) {
        CheckLinksInto(link->source.entity);
        if (Counts(link->source.entity) && Counts(entity)) CheckLink(*link);
      }
    }
  }

  // Another video node answers for its own link when it starts.
  bool Counts(size_t entity) const {
    const Node* node = shared_.nodes[entity];
    return node == nullptr || entity == pipeline_.node || node->spec().validate_when_idle;
  }

  void CheckLink(const media::Link& link) {
    const std::set<uint32_t> sent = StreamsOn(shared_, link.source);
    for (const uint32_t stream : StreamsOn(shared_, link.sink)) {
      const StreamRef source = {link.source.entity, {link.source.pad, stream}};
      const StreamRef sink = {link.sink.entity, {link.sink.pad, stream}};
      const board::Pad& rules = shared_.graph.spec(link.sink);
      if (!sent.contains(stream)) {
        ReportMissingStream(shared_, link, stream, mended_routes_, report_);
      } else if (const Node* capture = shared_.nodes[sink.entity]) {
        CheckNode(*capture, source, rules);
      } else if (const Node* output = shared_.nodes[source.entity]) {
        CheckNode(*output, sink, rules);
      } else {
        CheckPads(source, sink, rules);
      }
    }
  }

  void CheckPads(StreamRef source, StreamRef sink, const board::Pad& rules) {
    const abi::Format* sent = ActiveFormat(shared_, source);
    const abi::Format* expected = ActiveFormat(shared_, sink);
    // A pad without a format agrees with everything.
    if (sent == nullptr || expected == nullptr) return;

    std::string command;
    const auto agreed = [&] { return Agree(Mended(source), Mended(sink), rules); };
    if (!agreed()) command = Mend(sink, Mended(source), agreed);
    if (!agreed()) command = Mend(source, Mended(sink), agreed);
    if (Agree(*sent, *expected, rules)) return report_.FollowUp(command);
    report_.Fault(
        rules.mismatch_error,
        agreed() ? "the ends of a link disagree"
                 : "the ends of a link disagree, and neither takes the other's format",
        {{NameOf(shared_, source), Brief(*sent)}, {NameOf(shared_, sink), Brief(*expected)}},
        command);
  }

  void CheckNode(const Node& node, StreamRef pad, const board::Pad& rules) {
    const abi::Format* active = ActiveFormat(shared_, pad);
    if (active == nullptr || node.spec().plain) return;

    const Format& format = node.config().format();
    std::string command;
    const auto fits = [&] { return Fits(node, format, Mended(pad), rules); };
    if (const Format matching = Matching(node, Mended(pad), rules);
        !fits() && Fits(node, matching, Mended(pad), rules)) {
      command = SetNodeCommand(shared_, node.entity(), matching, format);
    } else if (!fits()) {
      command = MendForNode(pad, format, fits);
    }
    if (Fits(node, format, *active, rules)) return report_.FollowUp(command);

    const bool colours =
        node.spec().match_colorimetry && !ColoursAgree(format.colorimetry, active->colorimetry);
    const std::string name = "\"" + shared_.entity(node.entity()).name + "\"";
    report_.Fault(rules.mismatch_error, "a video node's format does not fit its pad",
                  {{NameOf(shared_, pad), colours ? Full(*active) : Brief(*active)},
                   {name, colours ? Full(format) : Brief(format)}},
                  command);
  }

  // Looks among the pad's codes for one that suits a node which cannot follow the pad.
  template <class Done>
  std::string MendForNode(StreamRef pad, const Format& format, const Done& done) {
    const subdev::Rules& rules = shared_.subdevs[pad.entity]->rules();
    for (const uint32_t code : rules.Codes(MendedState(pad.entity), pad.at)) {
      if (!format.pixel->Fits(code)) continue;
      std::string command = Mend(pad, {code, format.size, format.field, format.colorimetry}, done);
      if (!command.empty()) return command;
    }
    return "";
  }

  // Sets a format and gives the command for it, provided that `done` then holds.
  template <class Done>
  std::string Mend(StreamRef stream, abi::Format format, const Done& done) {
    const subdev::Subdev& subdev = *shared_.subdevs[stream.entity];
    if (subdev.spec().read_only) return "";
    subdev::State& state = MendedState(stream.entity);
    const subdev::State before = state;
    const bool with_field = format.field != V4L2_FIELD_NONE || Mended(stream).field != format.field;
    subdev.rules().SetFormat(state, stream.at, format);
    if (done()) return SetPadCommand(shared_, stream, Mended(stream), with_field);
    state = before;
    return "";
  }

  subdev::State& MendedState(size_t entity) {
    return mended_.try_emplace(entity, shared_.subdevs[entity]->active()).first->second;
  }
  abi::Format Mended(StreamRef stream) {
    return MendedState(stream.entity).streams.at(stream.at).format;
  }

  const Shared& shared_;
  const Pipeline& pipeline_;
  std::set<size_t> checked_;
  std::map<size_t, subdev::State> mended_;
  MendedRoutes mended_routes_;
  Report report_;
};

}  // namespace

Result Validate(const Shared& shared, const Pipeline& pipeline) {
  return Validator(shared, pipeline).Run();
}

}  // namespace v4l2emu::video
