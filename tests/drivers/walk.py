"""The seeded walk. It is a series of sessions, each of which starts from power-on."""

from v4l2 import ACTIVE, CROP

from drivers.caller import Caller
from drivers.camera import MEDIA
from drivers.control_calls import HFLIP, VFLIP
from drivers.subdev_calls import Subdev
from drivers.video_calls import Video

SEED, CALLS = 1, 2000
ENABLED, IMMUTABLE = 1, 2


class Walk(Caller):
    def __init__(self, hardware, recipe, seed=SEED):
        super().__init__(seed)
        self.hardware, self.recipe = hardware, recipe
        self.subdevs, self.videos, self.links, self.actions = [], {}, [], []

    def sessions(self):
        """Each title, with the function that makes the session's calls."""
        if self.hardware.is_sensor:
            return {"power-on": self.sensor_at_power_on,
                    "second": lambda: self.sensor_session(CALLS // 2),
                    "third": lambda: self.sensor_session(CALLS * 3 // 4),
                    "fourth": lambda: self.sensor_session(CALLS)}
        if not self.hardware.node:
            return {"power-on": self.board_at_power_on, "second": lambda: self.wander(CALLS)}
        lacking = {f"set-up without: {command}": lambda n=n: self.try_recipe(
            self.recipe[:n] + self.recipe[n + 1:]) for n, command in enumerate(self.recipe)
            if command.startswith(("media-ctl", "v4l2-ctl"))}
        return {"power-on": self.board_at_power_on, **lacking,
                "second": lambda: self.wander(CALLS * 6 // 10), "set-up": self.board_after_set_up}

    def wander(self, until):
        while self.counted < until:
            self.pick(self.actions)()

    def sensor_at_power_on(self):
        sensor = Subdev(self, *self.camera.entities(), pads=1)
        self.subdevs, self.actions = [sensor], sensor.actions()
        sensor.tour()

    def sensor_session(self, until):
        sensor = self.subdevs[0].entity
        self.wander(until - 50)
        self.step("stream", sensor, True)
        self.wander(until - 10)
        self.step("stream", sensor, False)
        self.wander(until)

    def board_at_power_on(self):
        self.call(MEDIA, "DEVICE_INFO")
        # Where nothing streams, the board stands on another kernel's receiver.
        names = self.step("entities") if self.hardware.node else ()
        entities = {name: self.step("entity", name) for name in self.hardware.focus or names}
        self.links = [(name, *link) for name, entity in entities.items() for link in entity["links"]
                      if link[1] in entities]
        for name in self.upstream_first(entities):
            if "subdev" in self.camera.paths[name]:
                self.subdevs.append(Subdev(self, name, len(entities[name]["pads"])))
            else:
                self.videos[name] = Video(self, name)
        for subdev in self.subdevs:
            # A sensor has a walk of its own.
            self.actions += subdev.actions()[::4 if subdev.modes else 1]
        for name, video in self.videos.items():
            self.actions += video.actions()[::1 if name == self.hardware.node else 2]
        self.actions += [self.set_link] * 6
        if self.hardware.node:
            self.try_streaming()
        self.wander(self.counted + 200)

    def upstream_first(self, names):
        def depth(name):
            return max((depth(link[0]) + 1 for link in self.links if link[2] == name), default=0)

        return sorted(names, key=depth)

    def set_link(self):
        *ends, flags = self.pick(self.links)
        self.step("link", *ends, flags & IMMUTABLE | self.mostly(ENABLED, [0], 0.6))
        if self.chance(0.3):
            self.step("entity", ends[0])

    def try_streaming(self):
        video = self.videos[self.hardware.node]
        for queue_first in True, False:
            video.start(queue_first)
            video.release()

    def try_recipe(self, commands):
        self.step("recipe", commands)
        self.try_streaming()

    def board_after_set_up(self):
        """Takes turns to change one thing and try to stream, and to make calls while streaming."""
        self.try_recipe(self.recipe)
        restore = self.remember()
        main = self.videos[self.hardware.node]
        while self.counted < CALLS:
            if self.chance(0.8):
                self.change_one_thing(main)
                video = self.mostly(main, list(self.videos.values()), 0.85)
                video.start(queue_first=self.chance(0.6))
                video.release()
            else:
                main.start(queue_first=True)
                self.wander(self.counted + 30)
                for name in self.videos:
                    self.step("close", name, 0)
                    self.step("close", name, 1)
            restore()

    def change_one_thing(self, video):
        subdev = self.pick(self.subdevs)
        address = {"which": ACTIVE, "pad": self.pick(subdev.pads[:3])}
        changes = [video.change_format, lambda: subdev.set_format(address)] * 2 + [self.set_link]
        if (subdev.entity, "SUBDEV_S_SELECTION") not in self.lacked:
            changes.append(lambda: subdev.set_selection(address))
        self.pick(changes)()

    def remember(self):
        """Gives a function that sets again whatever has changed since now."""
        questions = []
        for subdev in self.subdevs:
            for name in "G_STD", "G_DV_TIMINGS":
                questions.append((subdev.entity, name, {}))
            for flip in HFLIP, VFLIP:
                questions.append((subdev.entity, "G_CTRL", {"id": flip}))
            for pad in subdev.pads[:3]:
                address = {"which": ACTIVE, "pad": pad}
                questions += [(subdev.entity, "SUBDEV_G_FMT", address),
                              (subdev.entity, "SUBDEV_G_SELECTION", address | {"target": CROP})]
        state = [(*question, answer) for question in questions
                 if (answer := self.peek(*question[:2], **question[2]))]
        formats = {video: video.current() for video in self.videos.values()}
        links = self.links_now()

        def restore():
            for link in sorted(set(links) - set(self.links_now()), key=lambda link: link[::-1]):
                self.step("link", *link)
            for entity, name, fields, answer in state:
                if bytes(self.peek(entity, name, **fields)) != bytes(answer):
                    self.call(entity, name.replace("G_", "S_", 1), answer)
            for video, answer in formats.items():
                if bytes(video.current()) != bytes(answer):
                    video.call("S_FMT", answer)

        return restore

    def links_now(self):
        return [(name, *link) for name in dict.fromkeys(link[0] for link in self.links)
                for link in self.camera.entity(name)["links"]]
