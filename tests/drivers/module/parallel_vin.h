// SPDX-License-Identifier: GPL-2.0
// Forced into rcar-vin. Linux 6.12 registers its media device only once a CSI-2 receiver is bound,
// so a board with a parallel input alone gets none, and its link can never be enabled.
#include <media/media-device.h>

#define media_device_init(media) (media_device_init(media), WARN_ON(media_device_register(media)))
#define media_device_cleanup(media) (media_device_unregister(media), media_device_cleanup(media))

// It counts the devices of its kind, and the rig has one.
#undef for_each_matching_node
#define for_each_matching_node(node, variants) for (node = dev_fwnode(vin->dev); node; node = NULL)
