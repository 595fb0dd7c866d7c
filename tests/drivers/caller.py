"""What the parts of the walk share: seeded choices, and calls that go on record."""

import errno
import random

from drivers import abi

SIZES = [(640, 480), (1280, 720), (1920, 1080), (320, 240), (800, 600), (720, 480), (1024, 768)]
ODD_LENGTHS = [0, 1, 2, 15, 17, 31, 33, 10000, 20000]
TARGETS = [0, 1, 2, 3, 0x100, 0x101, 0x102]


class Caller:
    """`record` has each step with its answer. `counted` leaves out those that answer nothing."""

    def __init__(self, seed):
        self.random = random.Random(seed).random
        self.camera = None
        self.record = []
        self.counted = 0
        self.lacked = set()  # Each entity and request that gave ENOTTY.
        self.sizes = list(SIZES)

    def pick(self, values):
        return values[int(self.random() * len(values))]

    def between(self, least, most):
        return least + int(self.random() * (most - least + 1))

    def chance(self, odds):
        return self.random() < odds

    def mostly(self, usual, others, odds=0.9):
        return usual if self.random() < odds else self.pick(others)

    def size(self):
        """Mostly one that the hardware has, or one near it."""
        width, height = self.pick(self.sizes)
        kind = self.random()
        if kind < 0.6:
            return width, height
        if kind < 0.75:
            return max(width + self.between(-40, 40), 0), max(height + self.between(-40, 40), 0)
        if kind < 0.95:
            return self.between(16, 4400), self.between(16, 3400)
        return self.mostly(width, ODD_LENGTHS, 0.3), self.mostly(height, ODD_LENGTHS, 0.3)

    def colours(self):
        """Fields that pads and video nodes both have."""
        return {"field": self.mostly(self.between(0, 1), [2, 4, 7, 8], 0.8),
                "colorspace": self.pick([0, 1, 3, 7, 8, 11]), "ycbcr_enc": self.between(0, 2),
                "quantization": self.between(0, 2), "xfer_func": self.pick([0, 1, 2, 5])}

    def step(self, *step):
        answer = getattr(self.camera, step[0])(*step[1:])
        self.record.append((step, answer))
        self.counted += answer is not None
        return answer

    def call(self, entity, name, argument=None, /, side=0, payload=b"", **fields):
        """Gives the reply, or None if the call fails."""
        argument = abi.REQUESTS[name][1](**fields) if argument is None else argument
        error, reply, _ = self.step("ioctl", entity, side, name, bytes(argument), payload)
        if error == errno.ENOTTY:
            self.lacked.add((entity, name))
        return None if error else type(argument).from_buffer_copy(reply)

    def peek(self, entity, name, argument=None, /, **fields):
        """A call that changes nothing, off the record, from which to choose the next one."""
        argument = abi.REQUESTS[name][1](**fields) if argument is None else argument
        error, reply, _ = self.camera.ioctl(entity, 0, name, bytes(argument), b"")
        if error == errno.ENOTTY:
            self.lacked.add((entity, name))
        return None if error else type(argument).from_buffer_copy(reply)

    def listed(self, ask, entity, name, **fields):
        """All the replies of an enumeration, by `call` or by `peek`."""
        replies = []
        while len(replies) < 256 and (reply := ask(entity, name, index=len(replies), **fields)):
            replies.append(reply)
        return replies

    def weighted(self, entity, rows):
        """The actions of (weight, request, action), each `weight` times. One whose request the
        driver lacks comes once, so that easy refusals do not pad the figure."""
        return [action for weight, name, action in rows
                for _ in range(1 if (entity, name) in self.lacked else weight)]
