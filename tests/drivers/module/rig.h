// SPDX-License-Identifier: GPL-2.0
// The rig makes the devices of one board, on which the kernel's own drivers then probe.
#pragma once

#include <linux/platform_device.h>
#include <linux/property.h>

// All that the rig makes belongs to this device, and is undone with it in reverse order.
extern struct device* rig_owner;

// Registers a software node for each line, which it keeps and cuts up.
int rig_add_nodes(char** lines, int count, struct fwnode_handle** nodes);

// Makes the chip of a node that has "rig-i2c".
int rig_add_chip(struct fwnode_handle* node);

// Stands in for a receiver, so that a sensor can be tried alone.
extern struct platform_driver rig_receiver;
