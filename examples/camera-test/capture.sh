#!/bin/sh
# A script under test: it takes two frames from a Raspberry Pi's Camera Module 2.
set -e
media-ctl -V '"imx219 10-0010":0 [fmt:SRGGB10_1X10/1640x1232]'
v4l2-ctl --set-fmt-video width=1640,height=1232,pixelformat=pRAA
# v4l2-ctl exits with 0 even if it cannot stream.
test "$(v4l2-ctl --stream-mmap --stream-count=2 --stream-to=- | wc -c)" -gt 0
