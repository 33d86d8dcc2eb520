/* SPDX-License-Identifier: GPL-2.0-or-later */
/* The agent: performs the host's requests, for as long as the guest lives. */
#pragma once

_Noreturn void agent_serve(void);
