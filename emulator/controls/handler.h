// The controls of one entity.
#pragma once

#include <cstdint>
#include <functional>
#include <list>
#include <map>
#include <span>
#include <string>
#include <vector>

#include "emulator/controls/control.h"
#include "emulator/controls/spec.h"

namespace v4l2emu::controls {

class Handler {
 public:
  // No spec has Faults(). Adds an entry for each class that has none.
  explicit Handler(std::span<const Spec> specs = {});
  Handler(const Handler&) = delete;
  Handler& operator=(const Handler&) = delete;

  bool empty() const { return by_id_.empty(); }
  // Null if there is none.
  Control* Find(uint32_t id);
  const Control* Find(uint32_t id) const;
  // With the class entries and what is inherited.
  const std::map<uint32_t, Control*>& by_id() const { return by_id_; }
  // A line such as "Gain: 16 (inactive)" for each of the entity's own readable controls.
  std::vector<std::string> Status() const;

  // Adds a callback that runs after a client has changed or executed one of the entity's own
  // controls, through whichever node. It may change other controls.
  void OnChange(std::function<void(Control&)> callback);
  // Runs those callbacks, for a value that was set from outside rather than by the entity.
  void Announce(Control& control) const;
  // Shows the controls of `other` too, but for the ids that are taken already.
  void Inherit(Handler& other);
  // Grabs or frees the entity's own controls whose Spec has GRABBED, or with `layout`
  // MODIFY_LAYOUT.
  void SetStreaming(bool streaming, bool layout = true);

 private:
  void Add(const Spec& spec);
  void AddClassEntries();

  std::list<Control> own_;
  std::map<uint32_t, Control*> by_id_;
  std::vector<std::function<void(Control&)>> callbacks_;
};

}  // namespace v4l2emu::controls
