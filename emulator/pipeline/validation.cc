#include "emulator/pipeline/validation.h"

#include <linux/media.h>

#include <algorithm>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <utility>

#include "emulator/pipeline/agreement.h"
#include "emulator/pipeline/commands.h"
#include "emulator/pipeline/connections.h"
#include "emulator/pipeline/node_config.h"
#include "emulator/pipeline/report.h"
#include "emulator/subdev/hdmi_input.h"

namespace v4l2emu::pipeline {
namespace {

// The node's format that is most like the pad's.
buffers::Format Matching(const NodeConfig& node, const abi::Format& pad, const board::Pad& rules) {
  buffers::Format format = node.format();
  const std::vector<const pixels::PixelFormat*> fitting =
      buffers::FormatsFor(node.spec(), pad.code);
  if (!rules.accepts_other_code && !buffers::Holds(node.spec(), *format.pixel, pad.code) &&
      !fitting.empty())
    format.pixel = fitting.front();
  format.layout = {};
  format.size = pad.size;
  if (format.field != V4L2_FIELD_NONE || node.spec().output) format.field = pad.field;
  return node.Adjust(format);
}

// Checks each link against the ACTIVE states. Beside that it mends copies of the states, so that
// each command that it suggests allows for those before it.
class Validator {
 public:
  Validator(const Hardware& hardware, const Pipeline& pipeline)
      : hardware_(hardware), pipeline_(pipeline), report_(hardware) {}

  Report Run() {
    const board::Video& spec = hardware_.nodes[pipeline_.node]->spec();
    if (spec.passive) return std::move(report_);
    if (spec.engine && hardware_.entity(*spec.engine).engine.value().jobs) {
      // An engine that works from memory takes each node as it is, and waits for the others.
      Pipeline own = pipeline_;
      std::erase_if(own.pads, [&](PadRef pad) { return pad.entity != own.node; });
      CheckLinksEnabled(hardware_, own, report_);
      return std::move(report_);
    }
    CheckLinksEnabled(hardware_, pipeline_, report_);
    for (const PadRef pad : pipeline_.pads) CheckLinksInto(pad.entity);
    // The kernel's core works from the node outwards, so it meets such a link before a dead end.
    if (on_the_way_ != 0 && !spec.output && EndsAtPadThatMustConnect())
      report_.set_error(on_the_way_);
    if (report_.empty() && pipeline_.sources.empty() && !spec.output) {
      report_.Fault(ENOLINK, "no sensor, bridge or output node feeds it", {}, std::nullopt);
    }
    for (const size_t source : pipeline_.sources) CheckRate(source);
    return std::move(report_);
  }

 private:
  bool EndsAtPadThatMustConnect() const {
    return std::ranges::any_of(pipeline_.streams, [&](const StreamRef& stream) {
      return (hardware_.graph.spec(stream.pad()).flags & MEDIA_PAD_FL_MUST_CONNECT) != 0 &&
             hardware_.graph.EnabledLinks(stream.pad()).empty();
    });
  }

  void CheckRate(size_t source) {
    subdev::Subdev* subdev = hardware_.subdevs[source];
    if (subdev == nullptr || subdev->hdmi() == nullptr) return;
    if (const Result result = subdev->hdmi()->CheckBitRate(); !result.ok()) {
      report_.Fault(result.error(), result.reason(), {}, std::nullopt);
    }
  }

  void CheckLinksInto(size_t entity) {
    if (!checked_.insert(entity).second) return;
    for (uint32_t i = 0; i < hardware_.entity(entity).pads.size(); ++i) {
      const PadRef pad = {entity, i};
      if (!hardware_.graph.spec(pad).sink || !pipeline_.pads.contains(pad)) continue;
      for (const media::Link* link : hardware_.graph.EnabledLinks(pad)) {
        CheckLinksInto(link->source.entity);
        if (Counts(link->source.entity) && Counts(entity)) CheckLink(*link);
      }
    }
  }

  // Another video node answers for its own link when it starts.
  bool Counts(size_t entity) const {
    const NodeConfig* node = hardware_.nodes[entity];
    return node == nullptr || entity == pipeline_.node || node->spec().validate_when_idle;
  }

  void CheckLink(const media::Link& link) {
    const std::set<uint32_t> sent = StreamsOn(hardware_, link.source);
    for (const uint32_t stream : StreamsOn(hardware_, link.sink)) {
      const StreamRef source = {link.source.entity, {link.source.pad, stream}};
      const StreamRef sink = {link.sink.entity, {link.sink.pad, stream}};
      const board::Pad& rules = hardware_.graph.spec(link.sink);
      if (!sent.contains(stream)) {
        ReportMissingStream(hardware_, link, stream, mended_routes_, report_);
      } else if (const NodeConfig* capture = hardware_.nodes[sink.entity]) {
        CheckNode(*capture, source, rules);
      } else if (const NodeConfig* output = hardware_.nodes[source.entity]) {
        CheckNode(*output, sink, rules);
      } else {
        CheckPads(source, sink, rules);
      }
    }
  }

  void CheckPads(StreamRef source, StreamRef sink, const board::Pad& rules) {
    const abi::Format* sent = ActiveFormat(hardware_, source);
    const abi::Format* expected = ActiveFormat(hardware_, sink);
    // A pad without a format agrees with everything.
    if (sent == nullptr || expected == nullptr) return;

    std::optional<Step> step;
    const auto agreed = [&] { return Agree(Mended(source), Mended(sink), rules); };
    if (!agreed()) step = Mend(sink, Mended(source), agreed);
    if (!agreed()) step = Mend(source, Mended(sink), agreed);
    if (!Agree(*sent, *expected, rules) && pipeline_.streams.contains(sink))
      on_the_way_ = rules.mismatch_error;
    if (Agree(*sent, *expected, rules)) return report_.FollowUp(std::move(step));
    report_.Fault(
        rules.mismatch_error,
        agreed() ? "the ends of a link disagree"
                 : "the ends of a link disagree, and neither takes the other's format",
        {{NameOf(hardware_, source), Brief(*sent)}, {NameOf(hardware_, sink), Brief(*expected)}},
        std::move(step));
  }

  void CheckNode(const NodeConfig& node, StreamRef pad, const board::Pad& rules) {
    const abi::Format* active = ActiveFormat(hardware_, pad);
    if (active == nullptr || node.spec().plain) return;

    const buffers::Format& format = node.format();
    std::optional<Step> step;
    const auto fits = [&] { return Fits(node, format, Mended(pad), rules); };
    if (const buffers::Format matching = Matching(node, Mended(pad), rules);
        !fits() && Fits(node, matching, Mended(pad), rules)) {
      step = SetNodeStep(hardware_, node.entity(), matching);
    } else if (!fits()) {
      step = MendForNode(pad, format, fits);
    }
    if (Fits(node, format, *active, rules)) return report_.FollowUp(std::move(step));

    const bool colours =
        node.spec().match_colorimetry && !ColoursAgree(format.colorimetry, active->colorimetry);
    const std::string name = "\"" + hardware_.entity(node.entity()).name + "\"";
    report_.Fault(rules.mismatch_error, "a video node's format does not fit its pad",
                  {{NameOf(hardware_, pad), colours ? Full(*active) : Brief(*active)},
                   {name, colours ? Full(format) : Brief(format)}},
                  std::move(step));
  }

  // Looks among the pad's codes for one that suits a node which cannot follow the pad.
  template <class Done>
  std::optional<Step> MendForNode(StreamRef pad, const buffers::Format& format, const Done& done) {
    const subdev::Rules& rules = hardware_.subdevs[pad.entity]->rules();
    for (const uint32_t code : rules.Codes(MendedState(pad.entity), pad.at)) {
      if (!format.pixel->Fits(code)) continue;
      std::optional<Step> step =
          Mend(pad, {code, format.size, format.field, format.colorimetry}, done);
      if (step) return step;
    }
    return std::nullopt;
  }

  // Sets a format and gives the command for it, provided that `done` then holds.
  template <class Done>
  std::optional<Step> Mend(StreamRef stream, abi::Format format, const Done& done) {
    const subdev::Subdev& subdev = *hardware_.subdevs[stream.entity];
    if (subdev.spec().read_only || !subdev.spec().has_node) return std::nullopt;
    subdev::State& state = MendedState(stream.entity);
    const subdev::State before = state;
    subdev.rules().SetFormat(state, stream.at, format);
    if (done()) return SetPadStep(hardware_, stream, Mended(stream));
    state = before;
    return std::nullopt;
  }

  subdev::State& MendedState(size_t entity) {
    return mended_.try_emplace(entity, hardware_.subdevs[entity]->active()).first->second;
  }
  abi::Format Mended(StreamRef stream) {
    return MendedState(stream.entity).streams.at(stream.at).format;
  }

  const Hardware& hardware_;
  const Pipeline& pipeline_;
  std::set<size_t> checked_;
  std::map<size_t, subdev::State> mended_;
  MendedRoutes mended_routes_;
  Report report_;
  int on_the_way_ = 0;  // The errno of the last link on the node's own path that disagrees.
};

}  // namespace

Result Validate(const Hardware& hardware, const Pipeline& pipeline) {
  return Examine(hardware, pipeline).result();
}

Report Examine(const Hardware& hardware, const Pipeline& pipeline) {
  return Validator(hardware, pipeline).Run();
}

}  // namespace v4l2emu::pipeline
