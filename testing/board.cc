
#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include "daemon/ctl_client/client.h"
#include "daemon/wire/layout.h"
#include "v4l2-emu/testing.h"

namespace v4l2emu::testing {
namespace {

using proto::ctl::Action;
using proto::ctl::Request;
using proto::ctl::Response;
using proto::ctl::Status;

// `fill` completes the request.
template <class Fill>
Response Ask(const std::string& board, Fill fill) {
  Request request;
  request.set_board(board);
  fill(request);
  const char* directory = std::getenv(wire::kDirectoryVariable);
  if (directory == nullptr) {
    ADD_FAILURE() << "there is no board: start this program with `v4l2-emu run --`";
    return {};
  }
  Response response = ctl::Ask(directory, request);
  if (response.has_error()) ADD_FAILURE() << "v4l2-emu: " << response.error();
  return response;
}

template <class Fill>
void Act(const std::string& board, Fill fill) {
  Ask(board, [&fill](Request& request) { fill(*request.mutable_action()); });
}

template <class Message>
Message& Aim(Message* message, const std::string& entity) {
  message->set_entity(entity);
  return *message;
}

template <class Message>
Message& Aim(Message* message, const std::string& entity, const std::string& ioctl, Calls calls) {
  message->set_ioctl(ioctl);
  message->set_after(calls.after);
  if (calls.times) message->set_times(*calls.times);
  return Aim(message, entity);
}

template <class List, class Match>
typename List::value_type Only(const List& list, const std::string& what, Match match) {
  const auto count = std::count_if(list.begin(), list.end(), match);
  if (count == 1) return *std::find_if(list.begin(), list.end(), match);
  ADD_FAILURE() << "v4l2-emu: there is " << (count == 0 ? "no " : "more than one ") << what;
  return {};
}

// The daemon opens no file for a client. It refuses a name that is neither built in nor readable.
void Embed(proto::ctl::Scene& scene) {
  std::ostringstream content;
  if (content << std::ifstream(scene.scene(), std::ios::binary).rdbuf())
    scene.set_content(content.str());
}

// The entities and links of every board that is meant.
Status::Board StatusOf(const std::string& which) {
  const Response response = Ask(which, [](Request& request) { request.mutable_status(); });
  Status::Board all;
  for (const Status::Board& board : response.status().boards()) all.MergeFrom(board);
  return all;
}

Status::Entity EntityOf(const std::string& board, const std::string& name) {
  return Only(
      StatusOf(board).entities(), "entity \"" + name + "\"", [&name](const Status::Entity& entity) {
        return entity.name() == name ||
               (entity.has_node() && (entity.node() == name || entity.node() == "/dev/" + name));
      });
}

Status::Pad PadOf(const std::string& board, const std::string& entity, uint32_t pad,
                  uint32_t stream) {
  return Only(
      EntityOf(board, entity).pads(), "pad " + std::to_string(pad) + "/" + std::to_string(stream),
      [&](const Status::Pad& entry) { return entry.pad() == pad && entry.stream() == stream; });
}

}  // namespace

void Board::Fail(const std::string& entity, const std::string& ioctl, int error,
                 Calls calls) const {
  Act(which_, [&](Action& a) {
    Aim(a.mutable_fail(), entity, ioctl, calls).set_error(std::to_string(error));
  });
}

void Board::Delay(const std::string& entity, const std::string& ioctl,
                  std::chrono::milliseconds delay, Calls calls) const {
  Act(which_, [&](Action& a) {
    Aim(a.mutable_delay(), entity, ioctl, calls)
        .set_milliseconds(static_cast<uint32_t>(delay.count()));
  });
}

void Board::Unplug() const {
  Act(which_, [](Action& a) { a.mutable_unplug(); });
}

void Board::Plug() const {
  Act(which_, [](Action& a) { a.mutable_plug(); });
}

void Board::Clear() const {
  Act(which_, [](Action& a) { a.mutable_clear(); });
}

void Board::Reset() const {
  Act(which_, [](Action& a) { a.mutable_reset(); });
}

void Board::Drop(const std::string& entity, uint32_t frames) const {
  Act(which_, [&](Action& a) { Aim(a.mutable_drop(), entity).set_frames(frames); });
}

void Board::Corrupt(const std::string& entity, uint32_t frames) const {
  Act(which_, [&](Action& a) { Aim(a.mutable_corrupt(), entity).set_frames(frames); });
}

void Board::Stall(const std::string& entity) const {
  Act(which_, [&](Action& a) { Aim(a.mutable_stall(), entity); });
}

void Board::Freeze(const std::string& entity) const {
  Act(which_, [&](Action& a) { Aim(a.mutable_freeze(), entity); });
}

void Board::Resume(const std::string& entity) const {
  Act(which_, [&](Action& a) { Aim(a.mutable_resume(), entity); });
}

void Board::FailQueue(const std::string& entity) const {
  Act(which_, [&](Action& a) { Aim(a.mutable_fail_queue(), entity); });
}

void Board::WrapSequence(const std::string& entity) const {
  Act(which_, [&](Action& a) { Aim(a.mutable_wrap_sequence(), entity); });
}

void Board::WrapTimestamps(const std::string& entity) const {
  Act(which_, [&](Action& a) { Aim(a.mutable_wrap_timestamps(), entity); });
}

void Board::SetSignal(const std::string& entity, const std::string& signal) const {
  Act(which_, [&](Action& a) { Aim(a.mutable_signal(), entity).set_signal(signal); });
}

void Board::SetControl(const std::string& entity, const std::string& control, int64_t value) const {
  Act(which_, [&](Action& a) {
    Aim(a.mutable_set_control(), entity).set_control(control);
    a.mutable_set_control()->set_value(value);
  });
}

void Board::SetScene(const std::string& scene) const {
  Act(which_, [&](Action& a) {
    a.mutable_scene()->set_scene(scene);
    Embed(*a.mutable_scene());
  });
}

void Board::Play(const std::string& scenario) const {
  const Response read =
      Ask(which_, [&](Request& request) { request.set_parse_scenario(scenario); });
  proto::ctl::Scenario parsed;
  if (read.has_error()) GTEST_FAIL() << "the scenario is not played";
  parsed.ParseFromString(read.content());
  for (proto::ctl::Step& step : *parsed.mutable_step()) {
    if (step.action().has_scene()) Embed(*step.mutable_action()->mutable_scene());
  }
  Ask(which_, [&](Request& request) { *request.mutable_scenario() = parsed; });
}

std::string Board::Node(const std::string& entity) const { return EntityOf(which_, entity).node(); }

uint32_t Board::OpenFiles(const std::string& entity) const {
  return EntityOf(which_, entity).open_files();
}

bool Board::Streaming(const std::string& entity) const {
  return EntityOf(which_, entity).streaming();
}

std::string Board::Format(const std::string& entity) const {
  return EntityOf(which_, entity).video().format();
}

std::string Board::Format(const std::string& entity, uint32_t pad, uint32_t stream) const {
  return PadOf(which_, entity, pad, stream).format();
}

std::string Board::Crop(const std::string& entity, uint32_t pad, uint32_t stream) const {
  return PadOf(which_, entity, pad, stream).crop();
}

std::string Board::Compose(const std::string& entity, uint32_t pad, uint32_t stream) const {
  return PadOf(which_, entity, pad, stream).compose();
}

int64_t Board::Control(const std::string& entity, const std::string& control) const {
  return Only(EntityOf(which_, entity).controls(), "control " + control,
              [&](const Status::Control& entry) { return entry.name() == control; })
      .value();
}

bool Board::LinkEnabled(const std::string& from, const std::string& to) const {
  return Only(StatusOf(which_).links(), "link " + from + " -> " + to,
              [&](const Status::Link& link) { return link.from() == from && link.to() == to; })
      .enabled();
}

uint64_t Board::FramesDelivered(const std::string& entity) const {
  return EntityOf(which_, entity).video().delivered();
}

uint64_t Board::FramesDropped(const std::string& entity) const {
  return EntityOf(which_, entity).video().dropped();
}

}  // namespace v4l2emu::testing
