/* SPDX-License-Identifier: GPL-2.0-or-later */
/* An image as text: the writes that landed, in order. "1-9,12/0-3" has 4 pieces of write 12. */
#pragma once

#include "imagegen/image.h"

char *image_to_text(const Image *image);

/* The result has no span. */
Image *image_from_text(const Space *space, const char *text, GError **error);

/* Sets @torn[id] for each write up to @last_id of which @text names pieces. False for none. */
bool image_text_find_torn(const char *text, bool *torn, uint32_t last_id);
